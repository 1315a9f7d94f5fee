"""Read a study file of any kind, merge its parameter tables, apply `--set` values, and validate it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from geo_easifish.bundled import COMMISSIONS
from geo_easifish.errors import InputError, Problem, bad_input, gathering
from geo_easifish.study.base import Fault
from geo_easifish.study.common import StudyFile, origin
from geo_easifish.study.document import Document, read_document
from geo_easifish.study.grid import region_path
from geo_easifish.study.origin import Origin, file_stamp
from geo_easifish.study.validation import Validated, validate

S = TypeVar("S", bound=StudyFile)
PathLike = str | os.PathLike[str]
Folders = PathLike | Iterable[PathLike]
#: Adds the rows of a study's tables to its document, and returns the origin with them noted.
Merge = Callable[[Document, Origin, list[Problem]], Origin]
Reader = Callable[[PathLike, Folders, Mapping[str, Any]], Validated[S]]


def _folders(data: Folders) -> list[Path]:
    return [Path(folder).absolute() for folder in ([data] if isinstance(data, str | os.PathLike) else data)]


def _prefer_own_region(document: Document, source: Origin) -> None:
    """Spell a file that has a commission's name as a path, so that it takes no edges from the commission."""
    name = region_path(document.data.get("grid"))
    if name.lower() not in COMMISSIONS:
        return
    try:
        source.find(name)
    except InputError:
        return
    keys = document.data["grid"]["region"]
    document.data["grid"]["region"] = (keys if isinstance(keys, dict) else {}) | {"path": f"./{name}"}


def read_study(
    kind: type[S], path: PathLike, data: Folders, values: Mapping[str, Any], merge: Merge | None = None
) -> Validated[S]:
    """Read a study of the class `kind`. The result has its valid parts, and the problems with the rest."""
    file = Path(path)
    problems = list[Problem]()
    folders = _folders(data)
    for folder in folders:
        if not folder.is_dir():
            raise bad_input("there is no such folder", "correct the path", f"--data {folder}")
    document = read_document(file)
    source = Origin(str(file), (file.absolute().parent, *folders), document.places)
    early = {key: value for key, value in values.items() if key.split(".")[0] == "tables"}
    for key, value in early.items():
        document.set(key, value)
    if merge and document.data.get("tables"):
        source = merge(document, replace(source, places=document.places), problems)
    for key, value in values.items():
        with gathering(problems):
            if key not in early:
                document.set(key, value)
    stamps = {table: file_stamp(table) for table in map(source.find, source.tables)}
    source = replace(source, places=document.places, stamps=stamps)
    _prefer_own_region(document, source)
    result = validate(kind, document.data, source)
    result.problems[:0] = problems
    if result.model is not None:
        result.model._origin = source
    return result


def problems_of(faults: Iterable[Fault], study: StudyFile, read: Validated[Any]) -> list[Problem]:
    """Place each fault at its file and line, except those caused by a part that `read` left out."""
    return [
        origin(study).problem(key, cause, remedy)
        for key, cause, remedy, *related in faults
        if not any(map(read.affected, (key, *related)))
    ]


def load(read: Reader[S], path: PathLike, data: Folders, values: Mapping[str, Any] | None) -> S:
    """Read a study with `read`, and raise `InputError` if it has any problem.

    The study remembers how it was read, so that `with_values` can read it again.
    """
    folders = _folders(data)
    values = dict(values or {})
    result = read(path, folders, values)
    if result.problems or result.model is None:
        raise InputError(*result.problems)
    again = partial(_reload, read, Path(path).absolute(), folders, values)
    result.model._origin = replace(origin(result.model), reload=again)
    return result.model


def _reload(read: Reader[S], path: Path, data: Folders, values: dict[str, Any], more: Mapping[str, Any]) -> S:
    return load(
        read, path, data, {key: value for key, value in values.items() if key not in more} | dict(more)
    )

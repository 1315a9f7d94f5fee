"""Write a study of the user's own files. It is checked first, and nothing is overwritten."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from geo_easifish.checking import checks
from geo_easifish.common.warnings import RunWarning
from geo_easifish.errors import InputError, Problem, bad_input, gathering, listing
from geo_easifish.runtime.driver import inspect
from geo_easifish.runtime.folder import require_writable
from geo_easifish.starter.arguments import grid_keys, named_files, parse_years
from geo_easifish.starter.draft import DraftSource, flow
from geo_easifish.starter.fisheries import draft_fishery
from geo_easifish.starter.life_history import MEANINGS, published_row, why_blank
from geo_easifish.starter.range_tests import draft_test
from geo_easifish.starter.records import draft_records
from geo_easifish.starter.study_text import DraftStudy, next_steps, study_text
from geo_easifish.study.document import parse
from geo_easifish.study.grid import GridSettings
from geo_easifish.study.json_schema import SCHEMA_FILE, schema_text

STUDY_FILE = "study.yaml"
#: A study's key in a remedy. A command, such as `mdb-export`, is none.
_KEY = re.compile(r"`[a-z_.]+[:`]")
_NO_STUDY_YET = (
    ". Nothing was written; to set a key, run `init` without this file and add it to the study by hand"
)


@dataclass(frozen=True)
class WrittenStudy:
    """A study that `init` wrote."""

    path: Path
    command: str
    """The furthest command that it has inputs for, or `check` where it has blanks."""
    steps: list[str]
    warnings: list[RunWarning]


def _draft(
    region: str | None, years: str | None, effort: Sequence[str], records: Sequence[str]
) -> DraftStudy:
    """Read the flags and every file, and raise all of the files' problems together."""
    span = parse_years(years)
    effort_files = named_files("--effort", effort, "LL=longline.csv", takes_patterns=True)
    record_files = named_files("--records", records, "OCS=sightings.csv")
    keys = grid_keys(region)
    grid = GridSettings.model_validate(keys).lattice()
    draft = DraftStudy(keys, span)
    problems: list[Problem] = []
    for fishery, paths in effort_files.items():
        with gathering(problems):
            draft.effort[fishery] = draft_fishery(paths, grid, span)
    for code, paths in record_files.items():
        row = published_row(code)
        with gathering(problems):
            draft.records[code] = [
                draft_records(path, code, row["name"] if row else None, grid) for path in paths
            ]
    if problems:
        raise InputError(*(_without_study(problem) for problem in problems))
    sources = [source for sources in draft.effort.values() for source in sources]
    for code, records_of_species in draft.records.items():
        if test := draft_test(code, records_of_species, sources, grid):
            draft.tests[code] = test
    return draft


def _without_study(problem: Problem) -> Problem:
    """Say how to follow a remedy that names a key, since there is no study to put it in."""
    return replace(problem, remedy=problem.remedy + _NO_STUDY_YET) if _KEY.search(problem.remedy) else problem


def _check(draft: DraftStudy) -> list[RunWarning]:
    """Check the study as `check` would, but for its life history, which may have blanks."""
    if not (draft.effort or draft.records):
        return []
    keys = parse(study_text(draft), STUDY_FILE).data
    for species in keys.get("species", {}).values():
        for key in (*MEANINGS, "biology_source"):
            species.pop(key, None)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / STUDY_FILE
        path.write_text(flow(keys), encoding="utf-8")
        found = inspect(checks(path, (), {}), 1, None)
    if found.problems:
        raise InputError(*(_in_draft(problem, path) for problem in found.problems))
    return list(found.warnings)


def _in_draft(problem: Problem, path: Path) -> Problem:
    """A problem without the name and line of the temporary study, which the user never sees."""
    cause = problem.cause.partition(" (asked for in ")[0]
    if problem.file in (str(path), path.name):
        return replace(problem, cause=cause, file="", place=problem.place.removeprefix("line 1").strip(", "))
    return replace(problem, cause=cause)


def _relative_paths(sources: Sequence[DraftSource], folder: Path) -> None:
    """Name the files that are inside the study's folder from there, so that the folder can be moved."""
    for source in sources:
        path = Path(source.keys["path"])
        if path.is_relative_to(folder):
            source.keys["path"] = f"./{path.relative_to(folder).as_posix()}"


def write_study(
    folder: Path, region: str | None, years: str | None, effort: Sequence[str], records: Sequence[str]
) -> WrittenStudy:
    """Draft a study from the flags of `init`, check it, and write it with its JSON Schema."""
    require_writable(folder)
    if taken := [name for name in (STUDY_FILE, SCHEMA_FILE) if os.path.lexists(folder / name)]:
        raise bad_input(f"it already holds {listing(taken)}", "name another folder", folder)
    draft = _draft(region, years, effort, records)
    try:
        warnings = _check(draft)
    except InputError:
        if not draft.tests:
            raise
        draft.tests.clear()  # as where the catches lie on the grid, but outside the region
        warnings = _check(draft)
    catches = [test.catch for test in draft.tests.values()]
    for sources in (*draft.effort.values(), *draft.records.values(), catches):
        _relative_paths(sources, folder.resolve())
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in ((STUDY_FILE, study_text(draft)), (SCHEMA_FILE, schema_text())):
        with (folder / name).open("x", encoding="utf-8") as file:
            file.write(text)
    return WrittenStudy(folder / STUDY_FILE, _command(draft), next_steps(draft), warnings)


def _command(draft: DraftStudy) -> str:
    if draft.effort and draft.records:
        return "check" if any(why_blank(published_row(code)) for code in draft.records) else "run"
    return "effort" if draft.effort else "sdm" if draft.records else "check"

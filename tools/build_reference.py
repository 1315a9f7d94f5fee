"""Write docs/study.md and docs/study.schema.json from the study's schema.

python tools/build_reference.py
"""

from __future__ import annotations

import json
import typing
from collections.abc import Iterable, Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from geo_easifish import Study
from geo_easifish.common import limits
from geo_easifish.study.files import File, PositionFile, ShapeFile, TableFile
from geo_easifish.study.fisheries import EffortTable, Fishery, PortSource
from geo_easifish.study.json_schema import SCHEMA_FILE, schema_text
from geo_easifish.study.priors import Prior
from geo_easifish.study.raster_files import RasterFile

DOCS = Path(__file__).parents[1] / "docs"
#: Keys that many kinds of entry share are listed once, under these.
SHARED = (EffortTable, PositionFile, ShapeFile, TableFile, RasterFile)
INTRODUCTION = f"""\
# The study file

<!-- Written by tools/build_reference.py. Change the schema's docstrings, not this page. -->

A study is YAML 1.2: `1e-5` is a number, and `NO` is text. An unknown key is an error. Any biological or
susceptibility number may be a [Prior](#prior). A list of one item may be written as that item, and a file
with no other keys as its path. For completion in an editor, use [{SCHEMA_FILE}]({SCHEMA_FILE}),
which `geo-easifish schema` prints and `init` writes.

`--set KEY=VALUE` changes any key. Keys are joined by dots, a number is a position in a list, from 0, and `*`
means every entry: `--set 'species.*.range.psi=0.4'`.
"""


def parts(annotation: object) -> Iterator[type[BaseModel] | str]:
    """The models and the fixed words that a type allows."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (word for word in typing.get_args(annotation) if isinstance(word, str))
    else:
        for argument in typing.get_args(annotation):
            yield from parts(argument)


def link(model: type[BaseModel]) -> str:
    """A Markdown link to a model's section."""
    return f"[{model.__name__}](#{model.__name__.lower()})"


def introduction(model: type[BaseModel], parent: type[BaseModel] | None) -> str:
    """What a model is, and which keys it has beside those in its table."""
    sentences = [" ".join((model.__doc__ or "").partition("Parameters\n")[0].split())]
    if kind := only_type(model):
        sentences.insert(0, f"`type: {kind}`.")
    if parent:
        sentences.append(f"It has the keys of {link(parent)} too.")
    if model.one_of:
        sentences.append(f"Give one of {listed(model.one_of)}.")
    if parent and "columns" in parent.model_fields:
        own, inherited = (one.model_fields["columns"].annotation for one in (model, parent))
        if roles := [role for role in own.model_fields if role not in inherited.model_fields]:
            sentences.append(f"Its `columns` may also name {listed(roles)}.")
    return " ".join(sentences)


def only_type(model: type[BaseModel]) -> str | None:
    """The value of `type` that selects this model, where there is only one."""
    field = model.model_fields.get("type")
    words = list(parts(field.annotation)) if field else []
    return words[0] if len(words) == 1 else None


def listed(keys: Iterable[str]) -> str:
    """Keys as code, with commas between them."""
    return ", ".join(f"`{key}`" for key in keys)


def row(name: str, field: FieldInfo, model: type[BaseModel]) -> str:
    """A key's row, with the words and models that it allows and its description does not name."""
    meaning = " ".join((field.description or "").split())
    allowed = [choice for choice in dict.fromkeys(parts(field.annotation)) if choice not in (Prior, File)]
    shown = [f"`{choice}`" if isinstance(choice, str) else link(choice) for choice in allowed]
    if PortSource in allowed and model is not Fishery:
        shown = [f"any source of a {link(Fishery)}"]
    if all(choice in meaning for choice in shown):
        shown = []
    default = ""
    if field.is_required():
        default = "required"
    elif field.default is not None and not field.default_factory:
        default = f"`{json.dumps(field.default)}`".replace('"', "")
    meaning += f" ({', '.join(shown)})" if shown else ""
    return f"|`{name}`|{default}|{meaning.strip()}|"


def section(model: type[BaseModel], queue: list[type[BaseModel]]) -> str:
    """A model's table of keys. The models that it refers to are added to `queue`."""
    parent = next((base for base in SHARED if model is not base and issubclass(model, base)), None)
    rows = []
    for name, field in model.model_fields.items():
        is_told = (parent and name in parent.model_fields) or (name == "type" and only_type(model))
        if not is_told:
            queue += [one for one in parts(field.annotation) if not isinstance(one, str) and one is not File]
            rows.append(row(name, field, model))
    queue += [parent] if parent else []
    table = ["", "|Key|Default|Meaning|", "|---|---|---|", *rows] if rows else []
    return "\n".join([f"## {model.__name__}", "", introduction(model, parent), *table]) + "\n"


def pages() -> dict[str, str]:
    """The text of each generated file, by its name."""
    queue: list[type[BaseModel]] = [Study]
    sections: dict[type[BaseModel], str] = {}
    while queue:
        model = queue.pop(0)
        if model not in sections:
            below: list[type[BaseModel]] = []
            sections[model] = section(model, below)
            queue[:0] = below
    bounds = [f"|{limit.name[0].upper()}{limit.name[1:]}|{limit.most:,}|" for limit in limits.ALL]
    ending = "\n".join(
        [
            "## Limits",
            "",
            "Past one of these, input is refused at once.",
            "",
            "|What|Most|",
            "|---|---|",
            *bounds,
        ]
    )
    return {"study.md": "\n".join([INTRODUCTION, *sections.values(), ending, ""]), SCHEMA_FILE: schema_text()}


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")

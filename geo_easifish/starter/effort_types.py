"""Recognise which type of source a file of effort is."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from geo_easifish.common.accounts import Account
from geo_easifish.errors import InputError
from geo_easifish.readers.shapes.layers import is_layer
from geo_easifish.readers.sources import agencies
from geo_easifish.readers.sources.downloads import agency_tables
from geo_easifish.readers.sources.effort import effort_layouts
from geo_easifish.readers.sources.layouts import LAYOUTS
from geo_easifish.readers.tables.batches import Table
from geo_easifish.study.files import ShapeFile
from geo_easifish.study.fisheries import Source

#: The usual names of a column of grid codes, by the study's key for it.
_CODE_COLUMNS = {
    "cwp": ("cwp", "cwp_code", "cwp_grid", "geographic_identifier"),
    "csquare": ("csquare", "csquare_code"),
    "ices": ("ices", "ices_rectangle"),
}
#: Columns that mark the layouts which the readers take only when `type` names them.
_OTHER_MARKS = {"gfw": ("Apparent Fishing Hours", "cell_ll_lon"), "iccat": ("TotalEstimatedEffort",)}


def source_spec(keys: dict[str, Any]) -> Any:
    return TypeAdapter(Source).validate_python(keys)


def _agency(path: Path) -> str | None:
    """The key of the agency whose layout the file has."""
    if is_layer(path, ShapeFile(path=str(path))):
        return None
    with suppress(InputError):  # a file that cannot be opened is reported when it is read as a logbook
        spec = source_spec({"type": "gfw", "path": str(path)})
        table = agency_tables(path, spec, agencies.HINTS)[0]
        for key, layout in LAYOUTS.items():
            if agencies.is_recognised(table, layout):
                return key
        return next((key for key, names in _OTHER_MARKS.items() if table.find_all(names)), None)
    return None


def layout_keys(path: Path) -> tuple[dict[str, Any], Table]:
    """The first type of source as which the file can be opened, and its table."""
    agency = _agency(path)
    trials: list[dict[str, Any]] = [{"type": agency}]
    if agency is None:
        trials = [{"type": "points"}, {"type": "lines"}, {"type": "polygons"}]
        trials += [{"type": "cells", key: name} for key, names in _CODE_COLUMNS.items() for name in names]
    errors = []
    for trial in trials:
        keys = {"type": trial["type"], "path": str(path)} | trial
        try:
            return keys, effort_layouts(path, source_spec(keys), Account(path.name))[0][0]
        except InputError as error:
            errors.append(error)
    raise errors[0]

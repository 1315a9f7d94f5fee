"""Recognise which type of source a file of effort is."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from geo_easifish.common.accounts import Account
from geo_easifish.common.text import words
from geo_easifish.errors import InputError, bad_input
from geo_easifish.readers.shapes.layers import is_layer
from geo_easifish.readers.sources import agencies
from geo_easifish.readers.sources.downloads import agency_tables
from geo_easifish.readers.sources.effort import effort_layouts
from geo_easifish.readers.sources.layouts import LAYOUTS
from geo_easifish.readers.sources.ping_times import PingClock
from geo_easifish.readers.sources.pings import SPEEDS
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import distinct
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


_VESSEL = ("vessel", "vessel_id", "vessel_name", "mmsi", "ssvid", "ve_ref")
#: Positions that usually follow each other within this time are pings, and not sets.
_PING_INTERVAL = pd.Timedelta(hours=1)
_PING_GAP_HOURS = 2
_PORT_WORDS = {"port", "ports", "puerto", "puertos", "caleta", "caletas", "landing", "camps", "beaches"}
_IMAGES = (".jpg", ".jpeg", ".png", ".bmp", ".gif")


def source_spec(keys: dict[str, Any]) -> Any:
    """The source that these keys describe, as the study would read it."""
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
    if path.suffix.lower() in _IMAGES:
        remedy = "a scanned map needs `type: map`, with the `colours` that mark fishing on it"
        raise bad_input("this is an image, and only you can say which colours are fishing", remedy, path.name)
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


def ping_keys(path: Path, table: Table) -> dict[str, Any] | None:
    """The keys that read a table as VMS or AIS pings, if it has vessels, speeds and closely spaced times."""
    vessels = table.find_all(_VESSEL)
    if not (vessels and table.find_all(SPEEDS)):
        return None
    keys = {"type": "pings", "path": str(path), "vessel": vessels[0], "max_gap_hours": _PING_GAP_HOURS}
    try:
        clock = PingClock(table, source_spec(keys), Account(path.name))
        batch = next(table.batches([vessels[0], *clock.columns]))
        clock.add(batch)
        pings = pd.DataFrame({"vessel": distinct(batch.columns[vessels[0]])[1], "time": clock.instants()})
    except InputError:  # it has no times of day
        return None
    intervals = pings.drop_duplicates().sort_values("time").groupby("vessel")["time"].diff()
    if not intervals.median() <= _PING_INTERVAL:
        return None
    return keys | {"date": clock.date} | ({"columns": {"time": clock.time}} if clock.time else {})


def names_ports(path: Path, table: Table) -> bool:
    """Whether a file's name, or one of its headers, speaks of ports or landing sites."""
    return any(_PORT_WORDS.intersection(words(name)) for name in (path.stem, *table.columns))

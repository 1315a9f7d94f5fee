"""Draft the keys that read a file of effort."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from geo_easifish.common.accounts import Account
from geo_easifish.common.arrays import Ints
from geo_easifish.common.rows import Rows
from geo_easifish.common.text import words
from geo_easifish.errors import listing
from geo_easifish.readers.rasters.windows import is_raster
from geo_easifish.readers.sources.date_columns import find_date_roles
from geo_easifish.readers.sources.effort import read_effort
from geo_easifish.readers.sources.filters import FLAG, GEAR, candidates
from geo_easifish.readers.sources.gaps import NAMED_AREA
from geo_easifish.readers.sources.layouts import LAYOUTS
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import each
from geo_easifish.readers.values.bulk import nearly_all
from geo_easifish.readers.values.numbers import is_blank, parse_number
from geo_easifish.spatial.grid import Grid, corner_lattice_size, lattice_size
from geo_easifish.starter.draft import DraftSource, NextStep, Priority, Years, flow
from geo_easifish.starter.effort_types import layout_keys, names_ports, ping_keys, source_spec
from geo_easifish.starter.roles import role_keys
from geo_easifish.study.fisheries import EffortTable

#: A header plainly names effort if it has one of these words, and otherwise only `_COUNTING_WORDS`.
_EFFORT_WORDS = {
    *("effort", "eff", "hooks", "sets", "hauls", "tows", "hours", "days"),
    *("esfuerzo", "anzuelos", "lances", "horas", "dias"),
}
_COUNTING_WORDS = {
    *("n", "no", "nr", "num", "number", "numero", "1"),
    *("of", "de", "total", "fishing", "fished", "set"),
}


def _effort_columns(table: Table) -> list[str]:
    """The columns of numbers whose names plainly mean effort."""
    found = []
    for column in table.columns:
        named = set(words(column)) - _COUNTING_WORDS
        cells = [cell for cell in table.sampled(column) if not is_blank(cell)]
        is_effort = bool(named) and named <= _EFFORT_WORDS
        if cells and (is_effort or column == "measurement_value"):
            numbers = (parse_number(cell.replace(",", "")) for cell in cells)
            found += [column] if nearly_all(np.isfinite(number) for number in numbers) else []
    return found


def _choose_value(source: DraftSource, columns: list[str], *, is_dated: bool) -> None:
    """Name a logbook's column of effort, if it has exactly one of them."""
    if len(columns) == 1:
        source.keys["value"] = columns[0]
        return
    choice = f"one of {listing(columns)}" if columns else "its column of effort, if it has one"
    text = f"Rows are counted, each as one unit of effort; set `value` to {choice}."
    if source.keys["type"] == "points" and not (columns or is_dated):
        text += " If they are ports, set `type: ports`."
    source.tell(text)


def _pings(keys: dict[str, Any]) -> DraftSource:
    text = (
        "Every ping counts as fishing, even in port; add `speed: [LOWEST, HIGHEST]` with the speeds of "
        "fishing in knots, and check `max_gap_hours`."
    )
    return DraftSource(keys, "Pings, whose effort is in hours.", [NextStep(Priority.DOUBTFUL_INPUT, text)])


def _ports(keys: dict[str, Any]) -> DraftSource:
    text = "Each port's cell and the eight around it count as fished; set `radius_km` to the boats' reach."
    return DraftSource(keys | {"type": "ports"}, "Ports.", [NextStep(Priority.DOUBTFUL_INPUT, text)])


def _first_draft(path: Path, keys: dict[str, Any], table: Table, *, is_dated: bool) -> DraftSource:
    """A source of the type that the file's columns show."""
    if layout := LAYOUTS.get(keys["type"]):
        return DraftSource(keys, f"{layout.title}'s layout.", has_catches=bool(layout.catch_names))
    columns = _effort_columns(table)
    if keys["type"] == "points" and not columns:
        if as_pings := ping_keys(path, table):
            return _pings(as_pings)
        if not is_dated and names_ports(path, table):
            return _ports(keys)
    source = DraftSource(keys, "No agency's layout.")
    _choose_value(source, columns, is_dated=is_dated)
    return source


def _choose_cells(source: DraftSource, batches: list[Rows]) -> None:
    """Write the size of the cells, unless each row states its own, as ICCAT's rows and grid codes do."""
    lon = np.concatenate([rows.lon for rows in batches])
    lat = np.concatenate([rows.lat for rows in batches])
    widths = batches[0].width
    if widths is not None and "lon" in source.keys and source.keys["type"] != "iccat":
        source.keys["size"] = float(widths[0])
    elif source.keys["type"] != "points":
        return
    elif size := lattice_size(lon, lat):
        source.keys |= {"type": "cells", "size": size, "anchor": "centre"}
        source.description += f" Every position is the centre of a {size:g}° cell."
    elif size := corner_lattice_size(lon, lat):
        text = (
            f"Every position is a multiple of {size:g}°; if they are the corners of cells, set "
            f"`type: cells`, `size: {size:g}` and `anchor`."
        )
        source.tell(text)


def _counts(table: Table, column: str, lines: Ints) -> Counter[str]:
    """How many of these rows hold each value of a column."""
    counts: Counter[str] = Counter()
    for batch in table.batches([column]):
        counts.update(each(batch.columns[column], str.strip, object)[np.isin(batch.lines, lines)])
    return counts


def _choose_unit(source: DraftSource, table: Table, column: str, lines: Ints) -> Ints:
    """Keep the unit of effort that most rows have, and return those rows' lines."""
    counts: Counter[str] = Counter()
    for unit, count in _counts(table, column, lines).items():
        counts[unit.upper()] += count
    kept = next(unit for unit, _ in counts.most_common() if not is_blank(unit))
    source.keys["where"] = {column: kept}
    source.unit = kept.lower()
    total = counts.total()
    lost = total - counts.pop(kept)
    if lost:
        others = listing(unit or "no unit" for unit, _ in counts.most_common())
        text = (
            f"Only effort in {kept} is kept, which leaves out {lost:,} of the grid's {total:,} rows "
            f"({lost / total:.1%}), in {others}; add a fishery for each of those that matters."
        )
        source.tell(text)
    own = [
        batch.lines[each(batch.columns[column], lambda unit: unit.strip().upper() == kept, bool)]
        for batch in table.batches([column])
    ]
    return np.intersect1d(lines, np.concatenate(own))


def _tell_of_gears(source: DraftSource, table: Table, lines: Ints) -> None:
    for column in candidates(table, GEAR)[:1]:
        gears = [gear for gear, _ in _counts(table, column, lines).most_common() if not is_blank(gear)]
        if len(gears) > 1:
            source.keys.setdefault("columns", {})["gear"] = column
            text = (
                f"It pools the gears {listing(gears)} of '{column}', the commonest first. "
                f"To keep only some, list them in this source, as in `gears: {flow(gears[:1])}`."
            )
            source.tell(text)


def _tell_of_named_areas(source: DraftSource, account: Account) -> None:
    if named := account.dropped.get(NAMED_AREA):
        remedy = "; `keep_named_areas: true` keeps those that also give a cell"
        text = (
            f"{named.count:,} rows are for a named area and not a cell, and are left out whatever their unit"
            f"{remedy if source.keys['type'] == 'iotc' else ''}."
        )
        source.tell(text)


def _count_hauls_once(source: DraftSource, account: Account) -> None:
    if repeats := account.facts.get("repeats"):
        source.keys["once_per"] = repeats["once_per"]
        text = (
            f"It repeats its effort for each '{repeats['for_each']}', so `once_per` counts rows once if they "
            f"agree in {listing(repeats['once_per'])}; check that those identify a haul."
        )
        source.tell(text)


def _tell_of_withheld(source: DraftSource, account: Account) -> None:
    if any(found.kind == "withheld effort" for found in account.warnings):
        text = (
            "Cells with few vessels have their effort withheld, and count as unfished. Add "
            "`keep_withheld: true` to count them as fished, which raises every overlap."
        )
        source.tell(text)


def _raster(path: Path, years: Years | None) -> DraftSource:
    source = DraftSource({"type": "raster", "path": str(path)}, "A raster of effort per pixel.")
    if years:
        source.tell(f"`years` does not apply to a raster; if it has other years, add `time: {flow(years)}`.")
    return source


def draft_effort(path: Path, grid: Grid, years: Years | None) -> DraftSource:
    """Read a file of effort as a run would, and write out every choice that was made in reading it."""
    if is_raster(path):
        return _raster(path, years)
    keys, table = layout_keys(path)
    dates = find_date_roles(table, source_spec(keys))
    is_dated = bool(dates.date or dates.year)
    source = _first_draft(path, keys, table, is_dated=is_dated)
    keys = source.keys
    if keys["type"] == "ports":
        years = None
    elif years and is_dated and keys["type"] == "polygons":
        keys["years"] = years  # the study's own `years` does not reach polygons
    elif years and not is_dated and keys["type"] != "pings":
        keys["date"] = False
        years = None
        text = "No date was found, so every row is used; set `date` to its column of dates, if it has one."
        source.tell(text)

    spec: EffortTable = source_spec(keys | {"years": years})
    account = Account(path.name)
    batches = list(read_effort(path, spec, grid, account))
    account.require_rows("give a file with effort in the years to assess")
    source.years = account.facts["years"]
    roles = role_keys(spec, account)
    if keys["type"] == "pings":  # their other roles are columns that the reader adds
        keys |= {key: roles[key] for key in ("lon", "lat") if key in roles}
        return source
    keys |= roles
    _choose_cells(source, batches)
    lines = np.concatenate([rows.line[grid.cell(rows.lon, rows.lat) >= 0] for rows in batches])
    units = account.facts["units"]
    if len(units) > 1 and len(lines):
        lines = _choose_unit(source, table, keys["columns"]["unit"], lines)
    elif units and "value" in keys:
        source.description += f" Effort is in {units[0]}."
        source.unit = units[0]
    _tell_of_named_areas(source, account)
    _tell_of_withheld(source, account)
    _count_hauls_once(source, account)
    if keys["type"] not in LAYOUTS and (flags := candidates(table, FLAG)):
        keys.setdefault("columns", {})["flag"] = flags[0]
    _tell_of_gears(source, table, lines)
    return source

"""Draft the keys that read a file of effort."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import numpy as np

from geo_easifish.common.accounts import Account
from geo_easifish.common.arrays import Ints
from geo_easifish.common.rows import Rows
from geo_easifish.common.text import words
from geo_easifish.errors import listing
from geo_easifish.readers.rasters.windows import is_raster
from geo_easifish.readers.sources.date_columns import find_date_roles
from geo_easifish.readers.sources.effort import read_effort
from geo_easifish.readers.sources.filters import GEAR, candidates
from geo_easifish.readers.sources.gaps import NAMED_AREA
from geo_easifish.readers.sources.layouts import LAYOUTS
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import each
from geo_easifish.readers.values.bulk import nearly_all
from geo_easifish.readers.values.numbers import is_blank, parse_number
from geo_easifish.spatial.grid import Grid, corner_lattice_size, lattice_size
from geo_easifish.starter.draft import DraftSource, NextStep, Priority, flow
from geo_easifish.starter.effort_types import layout_keys, source_spec
from geo_easifish.starter.roles import role_keys
from geo_easifish.study.fisheries import EffortTable

#: A header plainly names effort if it has one of these words, and otherwise only `_COUNTING_WORDS`.
_EFFORT_WORDS = {
    *("effort", "hooks", "sets", "hauls", "tows", "hours", "days"),
    *("esfuerzo", "anzuelos", "lances", "horas", "dias"),
}
_COUNTING_WORDS = {
    "n",
    "no",
    "nr",
    "num",
    "number",
    "numero",
    "of",
    "de",
    "total",
    "fishing",
    "fished",
    "set",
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


def _choose_value(source: DraftSource, table: Table) -> None:
    """Name a logbook's column of effort, if it has exactly one."""
    columns = _effort_columns(table)
    if len(columns) == 1:
        source.keys["value"] = columns[0]
        return
    choice = f"one of {listing(columns)}" if columns else "its column of effort, if it has one"
    text = f"Rows are counted, each as one unit of effort; set `value` to {choice}."
    source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))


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
        source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))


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
    total = counts.total()
    lost = total - counts.pop(kept)
    if lost:
        others = listing(unit or "no unit" for unit, _ in counts.most_common())
        text = (
            f"Only effort in {kept} is kept, which leaves out {lost:,} of the grid's {total:,} rows "
            f"({lost / total:.1%}), in {others}; add a fishery for each of those that matters."
        )
        source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))
    own = [
        batch.lines[each(batch.columns[column], lambda unit: unit.strip().upper() == kept, bool)]
        for batch in table.batches([column])
    ]
    return np.intersect1d(lines, np.concatenate(own))


def _tell_of_gears(source: DraftSource, table: Table, lines: Ints) -> None:
    for column in candidates(table, GEAR)[:1]:
        gears = [gear for gear, _ in _counts(table, column, lines).most_common() if not is_blank(gear)]
        if len(gears) > 1:
            text = (
                f"It pools the gears {listing(gears)} of '{column}', the commonest first. "
                f"To keep only some, add `gears: {flow(gears)}` to this source and delete the others."
            )
            source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))


def _tell_of_named_areas(source: DraftSource, account: Account) -> None:
    if named := account.dropped.get(NAMED_AREA):
        remedy = "; `keep_named_areas: true` keeps those that also give a cell"
        text = (
            f"{named.count:,} rows are for a named area and not a cell, and are left out whatever their unit"
            f"{remedy if source.keys['type'] == 'iotc' else ''}."
        )
        source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))


def _tell_of_years(source: DraftSource, held: list[int], asked: tuple[int, int] | None) -> None:
    if asked is None and len(held) > 1:
        text = f"Every cell fished from {held[0]} to {held[-1]} counts; set `years` to those to assess."
        source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))
    elif asked and held and (held[0] > asked[0] or held[-1] < asked[1]):
        text = f"Of the years asked for, it has effort only from {held[0]} to {held[-1]}."
        source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))


def draft_effort(path: Path, grid: Grid, years: tuple[int, int] | None) -> DraftSource:
    """Read a file of effort as a run would, and write out every choice that was made in reading it."""
    if is_raster(path):
        return DraftSource({"type": "raster", "path": str(path)}, "A raster of effort per pixel.")
    keys, table = layout_keys(path)
    layout = LAYOUTS.get(keys["type"])
    source = DraftSource(keys, f"{layout.title}'s layout." if layout else "No agency's layout.")
    if layout is None:
        _choose_value(source, table)
    dates = find_date_roles(table, source_spec(keys))
    if years and not (dates.date or dates.year):
        keys["date"] = False
        years = None
        text = "No date was found, so every row is used; set `date` to its column of dates, if it has one."
        source.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))

    spec: EffortTable = source_spec(keys | {"years": years})
    account = Account(path.name)
    batches = list(read_effort(path, spec, grid, account))
    account.require_rows("give a file with effort in the years to assess")
    keys |= role_keys(spec, account)
    _choose_cells(source, batches)
    lines = np.concatenate([rows.line[grid.cell(rows.lon, rows.lat) >= 0] for rows in batches])
    units = account.facts["units"]
    if len(units) > 1 and len(lines):
        lines = _choose_unit(source, table, keys["columns"]["unit"], lines)
    elif units and "value" in keys:
        source.description += f" Effort is in {units[0]}."
    _tell_of_named_areas(source, account)
    _tell_of_gears(source, table, lines)
    _tell_of_years(source, account.facts["years"], years)
    return source

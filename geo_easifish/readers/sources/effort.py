"""Rows of effort from any tabular or vector source."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geo_easifish.common.accounts import REPEATED_HAUL, Account, Flagged
from geo_easifish.common.arrays import Floats, Ints, Mask
from geo_easifish.common.rows import Rows
from geo_easifish.common.warnings import warning
from geo_easifish.errors import listing
from geo_easifish.readers.sources import agencies, positions
from geo_easifish.readers.sources.agencies import EffortLayout
from geo_easifish.readers.sources.amounts import EffortReader, generic_effort_columns
from geo_easifish.readers.sources.doubts import tell_doubt
from geo_easifish.readers.sources.downloads import agency_tables
from geo_easifish.readers.sources.fleets import FleetColumns
from geo_easifish.readers.sources.gaps import NAMED_AREA, Gaps
from geo_easifish.readers.sources.hauls import HaulCount
from geo_easifish.readers.sources.lines import LineCheck
from geo_easifish.readers.sources.located import (
    NO_POSITION,
    Extent,
    example,
    finish_reading,
    located_rows,
    open_located,
)
from geo_easifish.readers.sources.pings import PingTable, as_fishing_hours
from geo_easifish.readers.sources.repeats import RepeatCheck, at_origin
from geo_easifish.readers.sources.selection import Dated, Selection
from geo_easifish.readers.sources.signs import SignCheck
from geo_easifish.readers.tables.arrow import ArrowTable
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import blanks
from geo_easifish.readers.tables.opening import open_table
from geo_easifish.readers.tables.store import OpenTable
from geo_easifish.readers.values.dates import NO_YEAR
from geo_easifish.spatial.grid import Grid
from geo_easifish.study.files import CODES
from geo_easifish.study.fisheries import AgencySource, CellSource, EffortTable, LineSource, PingSource

NAMED_AREA_REMEDY = "give their cells, or filter those rows out"
NO_EFFORT = "with neither effort nor catch"


@dataclass(frozen=True)
class EffortFile:
    """One file of a source, or the data frame that was given in its place."""

    source: Path | pd.DataFrame
    account: Account


def _layouts(
    source: Path | pd.DataFrame, spec: EffortTable, account: Account, opener: OpenTable
) -> Iterator[tuple[Table, EffortLayout]]:
    if not isinstance(spec, AgencySource):
        table, locator = open_located(source, spec, account, opener=opener)
        agencies.warn_of_agency_layout(table, spec, account)
        if isinstance(spec, CellSource) and spec.size and not spec.given(*CODES):
            locator = positions.as_cells(locator, spec.size, spec.anchor, account)
        yield table, EffortLayout(locator, generic_effort_columns(table, spec, account))
        return
    if isinstance(source, Path):
        tables = agency_tables(source, spec, (*agencies.HINTS, *(spec.value or ())), opener)
        account.file = tables[0].name if len(tables) == 1 else source.name
    else:
        tables = [ArrowTable.of_frame(account.file, source)]
    for table in tables:
        yield table, agencies.agency_layout(table, spec, account)


def _counting_once(layout: EffortLayout, repeated: Ints) -> EffortLayout:
    """The layout, with these lines as further repeats."""

    def repeats(batch: Batch) -> Mask:
        found = np.isin(batch.lines, repeated)
        return found | layout.repeats(batch) if layout.repeats else found

    return replace(layout, repeats=repeats, repeat_reason=REPEATED_HAUL)


def _layouts_by_file(
    files: Sequence[EffortFile], spec: EffortTable, opener: OpenTable
) -> list[list[tuple[Table, EffortLayout]]]:
    """The tables of each file. Under `once_per`, all are read once first to find each haul's rows."""
    opened = [list(_layouts(file.source, spec, file.account, opener)) for file in files]
    if not spec.once_per:
        return opened
    hauls = HaulCount(spec)
    for file in files:
        for table, layout in _layouts(file.source, spec, Account(file.account.file), opener):
            hauls.add(table, layout, file.account)
    repeated = iter(hauls.repeated_lines())
    return [[(table, _counting_once(layout, next(repeated))) for table, layout in own] for own in opened]


def effort_layouts(
    source: Path | pd.DataFrame, spec: EffortTable, account: Account, opener: OpenTable = open_table
) -> list[tuple[Table, EffortLayout]]:
    """Each table of a source, and how to read effort from it."""
    return _layouts_by_file([EffortFile(source, account)], spec, opener)[0]


class _TableReader:
    """The rows of fishing in one table."""

    def __init__(self, table: Table, layout: EffortLayout, spec: EffortTable, account: Account) -> None:
        self.table = table
        self.layout = layout
        self.account = account
        self.is_agency = isinstance(spec, AgencySource)
        self.keeps_withheld = isinstance(spec, AgencySource) and spec.keep_withheld
        self.selection = Selection(table, spec, account, dated=True, divisible=True)
        self.amounts = EffortReader(table, spec, layout.effort, is_agency=self.is_agency)
        self.repeats = RepeatCheck(table, spec, self.amounts.values, layout.locator)
        self.gaps = Gaps(table, spec, layout)
        self.fleets = FleetColumns(table, spec)

    def rows(self, signs: SignCheck) -> Iterator[Rows]:
        locator = self.layout.locator
        text = [*locator.text, *self.layout.text, *self.amounts.text, *self.fleets.columns]
        for dated in self.selection.batches(text, [*locator.numeric, *self.amounts.values]):
            rows = self._fishing(dated, signs)
            self.repeats.add(rows)
            yield self.fleets.labelled(rows, dated.batch)

    def _scaled(self, effort: Floats, dated: Dated) -> Floats:
        """The effort within the dates asked for, times the multiplier."""
        if (dated.shares < 1).any():
            effort = effort * dated.shares[dated.index]
        return effort if self.amounts.multiplier == 1 else effort * self.amounts.multiplier

    def _without(self, dated: Dated, unwanted: Mask, reason: str) -> Dated:
        """Drop some rows, and account for their effort."""
        if not unwanted.any():
            return dated
        rows = dated[unwanted]
        effort = self._scaled(self.amounts.stated(rows.batch), rows)
        self.account.effort += float(effort.sum())
        self.account.drop(reason, rows.batch.lines, effort=float(effort.sum()))
        if reason == NAMED_AREA:
            self.gaps.add_named_areas(rows.batch)
        return dated[~unwanted]

    def _drop_unreadable(self, batch: Batch, bad: Mask) -> None:
        empty = bad & self.amounts.is_blank(batch) & self.is_agency
        self.account.drop(NO_EFFORT, batch.lines[empty], remedy="the footprint may be too small")
        locator = self.layout.locator
        if locator.what in ("position", "grid code"):
            columns = locator.numeric[:2] or locator.text
            unlocated = bad & ~empty & np.any([blanks(batch.columns[name]) for name in columns], axis=0)
            self.account.drop(NO_POSITION, batch.lines[unlocated])
            self.gaps.add_unlocated(batch.lines[unlocated])
            bad = bad & ~unlocated
        self.account.drop(
            "with no readable effort",
            batch.lines[bad & ~empty],
            unreadable=True,
            example=example(batch, self.amounts.values, bad & ~empty),
            remedy="set `value` to a column of numbers, or list the codes for unknown effort in `missing`",
        )

    def _fishing(self, dated: Dated, signs: SignCheck) -> Rows:
        if isinstance(self.table, PingTable):
            dated = dated[self.table.fishing(dated.batch)]
        if self.layout.repeats:
            dated = self._without(dated, self.layout.repeats(dated.batch), self.layout.repeat_reason)
        if self.layout.named_areas:
            dated = self._without(dated, self.layout.named_areas(dated.batch), NAMED_AREA)
        amounts = self.amounts.read(dated.batch)
        effort = amounts.effort
        bad = ~((effort >= 0) & (effort < np.inf))
        if bad.any():
            self._drop_unreadable(dated.batch, bad)
        idle = effort == 0 if amounts.unreported is None else (effort == 0) & ~amounts.unreported
        if self.keeps_withheld:
            self.account.note("withheld", note="a row with zero effort counts as fishing")
            idle[:] = False
        self.gaps.drop_idle(dated.batch.lines[idle], self.account)
        effort = self._scaled(effort, dated)
        keep = ~(bad | idle)
        effort = effort if keep.all() else effort[keep]
        self.account.effort += float(effort.sum())
        dated = dated[keep]
        rows = located_rows(dated, self.layout.locator, effort, self.account, signs)
        if len(rows) < len(dated):
            self.gaps.add_unlocated(np.setdiff1d(dated.batch.lines, rows.line))
        return rows


class EffortSource:
    """The files of one source. Each has its own header and account, but a haul or a track may span them."""

    def __init__(
        self, files: Sequence[EffortFile], spec: EffortTable, grid: Grid, opener: OpenTable = open_table
    ) -> None:
        self._spec = spec
        self._grid = grid
        self._accounts = [file.account for file in files]
        opened = _layouts_by_file(files, spec, opener)
        self._headers = [own[0][0] for own in opened]
        if isinstance(spec, PingSource):
            timed, spec = as_fishing_hours([own[0] for own in opened], spec, self._accounts)
            opened = [[one] for one in timed]
        self._readers = [
            [_TableReader(table, layout, spec, account) for table, layout in own]
            for own, account in zip(opened, self._accounts, strict=True)
        ]

    def rows(self, file: int) -> Iterator[Rows]:
        """Stream the rows of each file in turn. Whole-file checks and warnings come after its last batch."""
        readers = self._readers[file]
        account = self._accounts[file]
        signs = SignCheck(self._grid)
        lines = LineCheck(self._spec.max_length_km) if isinstance(self._spec, LineSource) else None
        extent = Extent()
        undated = Flagged()
        placeholders = Flagged()
        for reader in readers:
            for rows in reader.rows(signs):
                rows = lines.repair(rows) if lines else rows
                extent.add(rows)
                at_origin(rows, self._grid, placeholders)
                undated.add(
                    rows.line[rows.month == 0 if rows.month_shares is None else rows.month_shares[:, 0] > 0]
                )
                if len(rows):
                    yield rows
        if self._is_filtered_out(file):
            return
        first = readers[0]
        signs.judge(first.layout.locator.numeric, account)
        first.selection.finish(*(reader.selection for reader in readers[1:]))
        for reader in readers:
            reader.amounts.report(account)
            reader.repeats.report(account)
            if isinstance(reader.table, PingTable):
                reader.table.report()
        if placeholders and placeholders.count < account.used:
            account.warn(
                warning(
                    "effort at 0°, 0°",
                    "{rows}: 0°, 0° often means no position; if so, empty those cells",
                    rows=placeholders,
                )
            )
        if lines:
            lines.report(account)
        _report_units(readers, account)
        _report_dates(first.selection, undated, account)
        first.gaps.report(account, first.selection.considered)
        finish_reading(self._headers[file], extent, account)

    def _is_filtered_out(self, file: int) -> bool:
        """Whether the filters keep no row of this file, while another file may yet have some."""
        counts = [sum(reader.selection.considered for reader in own) for own in self._readers]
        return counts[file] == 0 and (any(counts) or file < len(counts) - 1)


def read_effort(
    source: Path | pd.DataFrame,
    spec: EffortTable,
    grid: Grid,
    account: Account,
    opener: OpenTable = open_table,
) -> Iterator[Rows]:
    """Stream the rows of effort of one file."""
    yield from EffortSource([EffortFile(source, account)], spec, grid, opener).rows(0)


def _report_units(readers: list[_TableReader], account: Account) -> None:
    units = sorted({unit for reader in readers for unit in reader.amounts.units})
    account.facts["units"] = units
    if len(units) > 1:
        account.warn(
            warning(
                "mixed effort units",
                "effort comes in several units ({units}), so the fished cells are right but their summed "
                "effort is not; keep one unit with `where: {{{column}: ...}}`",
                units=listing(units),
                column=readers[0].amounts.unit_column,
            )
        )


def _report_dates(selection: Selection, undated: Flagged, account: Account) -> None:
    spans = {
        (period.first.year, period.last.year) for period in selection.periods if period.first.year != NO_YEAR
    }
    account.facts["years"] = sorted({year for first, last in spans for year in range(first, last + 1)})
    if dated := [period for period in selection.periods if period.first.year != NO_YEAR]:
        start = min(period.first for period in dated)
        end = max(period.last for period in dated)
        account.facts["months_spanned"] = 12 * (end.year - start.year) + end.month - start.month + 1
        account.facts["month_range"] = [12 * day.year + day.month for day in (start, end)]
    if problem := selection.dates.ambiguous_order:
        account.warn(
            warning(
                "effort dates with ambiguous order",
                "{cause}, so such rows count as fishing in every month; {remedy}",
                cause=problem.cause,
                remedy=problem.remedy,
            )
        )
    elif undated and (undated.count < account.used or selection.garbled):
        found = warning(
            "effort without a month",
            "{count:,} rows have no readable month, and count as fishing in every month; fill in their "
            "dates, or give an unusual notation in `date_format`",
            count=undated.count,
        )
        tell_doubt(account, found, undated.count, account.used)

"""Read rows of catch, with their effort and gear."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geo_easifish.common.accounts import LOSS_WARNING_SHARE, Account
from geo_easifish.common.arrays import Floats
from geo_easifish.common.text import plain
from geo_easifish.common.warnings import warning
from geo_easifish.errors import bad_input, listing
from geo_easifish.readers.sources import reporting
from geo_easifish.readers.sources.agencies import EffortLayout, warn_of_agency_layout
from geo_easifish.readers.sources.amounts import EffortReader
from geo_easifish.readers.sources.catch_columns import (
    CatchRoles,
    as_effort_table,
    catch_roles,
    own_effort_columns,
)
from geo_easifish.readers.sources.catch_tables import open_catch_table
from geo_easifish.readers.sources.effort import NAMED_AREA, NAMED_AREA_REMEDY, effort_layouts
from geo_easifish.readers.sources.filters import flag_column, gear_column
from geo_easifish.readers.sources.located import Extent, example, finish_reading, located_rows
from geo_easifish.readers.sources.positions import as_cells
from geo_easifish.readers.sources.selection import Dated, Selection
from geo_easifish.readers.sources.signs import SignCheck
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import each, garbled, numbers
from geo_easifish.spatial.grid import Grid, lattice_size
from geo_easifish.study.density import CatchFile
from geo_easifish.study.files import CODES
from geo_easifish.study.fisheries import AgencySource, EffortTable

#: Warn if flag states that report no catch of the species hold more than this share of the effort.
_MAX_EFFORT_WITHOUT_CATCH = 0.25


@dataclass(frozen=True)
class TableRows:
    """The catch or effort rows of one file."""

    rows: pd.DataFrame
    """`line, year, month, lon, lat, width, height, effort, catch, gear`. What is not known is 0 or blank."""
    units: list[str]
    """The units of effort, if the file states them."""
    fleets: frozenset[str] | None = None
    """The fleets that report the species, in an agency's table of catches that names them."""


def _catch(table: Table, batch: Batch, columns: tuple[str, ...]) -> Floats:
    """The sum of the columns; NaN where all are blank, and infinite where one is text or negative."""
    amounts = np.array([numbers(table, batch, name) for name in columns])
    for name, column in zip(columns, amounts, strict=True):
        column[garbled(batch, name, column) | (column < 0)] = np.inf
    return np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))


class _CatchReader:
    """The rows of one table."""

    def __init__(
        self,
        table: Table,
        layout: EffortLayout,
        spec: EffortTable,
        roles: CatchRoles,
        account: Account,
        *,
        is_agency: bool,
    ) -> None:
        self.table = table
        self.layout = layout
        self.roles = roles
        self.account = account
        self.selection = Selection(table, spec, account, dated=True)
        self.is_agency = is_agency
        uncoded = spec.model_copy(update={"missing": []})  # the selection drops the rows with codes
        self.amounts = EffortReader(table, uncoded, layout.effort, is_agency=is_agency)
        self.amounts.catches = []  # rows with no effort are judged once catch and effort are paired
        self.labels = {"gear": roles.gear, "species": roles.species, "flag": roles.flag}

    def frames(self, signs: SignCheck, extent: Extent) -> list[pd.DataFrame]:
        locator = self.layout.locator
        text = [*locator.text, *self.layout.text, *self.amounts.text, *filter(None, self.labels.values())]
        text += reporting.label_columns(self.roles)
        numeric = [*locator.numeric, *self.amounts.values, *self.roles.values, *self.roles.other_unit]
        return [self._frame(dated, signs, extent) for dated in self.selection.batches(text, numeric)]

    def _frame(self, dated: Dated, signs: SignCheck, extent: Extent) -> pd.DataFrame:
        tests = {self.layout.repeat_reason: self.layout.repeats, NAMED_AREA: self.layout.named_areas}
        for reason, test in tests.items():
            if test:
                unwanted = test(dated.batch)
                remedy = NAMED_AREA_REMEDY if reason == NAMED_AREA else ""
                self.account.drop(reason, dated.batch.lines[unwanted], remedy=remedy)
                dated = dated[~unwanted]
        amounts = [*self.amounts.values, *self.roles.values]
        dated = dated[~self.selection.unknowns.leave_out(dated.batch, amounts, guess=not self.is_agency)]
        batch = dated.batch
        effort = self.amounts.read(batch).effort * self.amounts.multiplier
        if self.amounts.values and np.isnan(effort).any():
            effort = np.where(self.amounts.is_blank(batch), 0, effort)
        catch = _catch(self.table, batch, self.roles.values) if self.roles.values else np.zeros(len(effort))
        bad = ~((effort >= 0) & (effort < np.inf)) | np.isinf(catch)
        if bad.any():
            self.account.drop(
                "with no readable catch or effort",
                batch.lines[bad],
                unreadable=True,
                example=example(batch, [*self.roles.values, *self.amounts.values], bad),
                remedy="set `value` to a column of numbers, or list its codes for unknown in `missing`",
            )
        rows = located_rows(dated[~bad], self.layout.locator, effort[~bad], self.account, signs)
        if rows.geometry is not None:
            raise self.table.error("a row has several positions", "give one point for each set")
        extent.add(rows)
        kept = np.isin(batch.lines, rows.line)
        frame = pd.DataFrame({name: getattr(rows, name) for name in ("line", "year", "month", "lon", "lat")})
        frame["width"] = 0.0 if rows.width is None else rows.width
        frame["height"] = 0.0 if rows.height is None else rows.height
        frame["effort"] = rows.value
        frame["catch"] = catch[kept]
        frame["other_unit"] = 0.0
        if self.roles.other_unit:
            frame["other_unit"] = _catch(self.table, batch, self.roles.other_unit)[kept]
        for role, column in self.labels.items():
            frame[role] = each(batch.columns[column], str.strip, object)[kept] if column else ""
        frame["effort_unit"] = ""
        if self.amounts.unit_column:
            frame["effort_unit"] = each(batch.columns[self.amounts.unit_column], plain, object)[kept]
        labels = reporting.row_labels(batch, self.roles)
        for name in ("catch_unit", "stratum"):
            frame[name] = labels[name].to_numpy()[kept]
        return frame

    def units(self, rows: pd.DataFrame) -> set[str]:
        """The units of effort that these of its rows are in."""
        if not self.amounts.unit_column:
            return self.amounts.units
        held = set(rows["effort_unit"][rows["effort"] > 0].unique())
        return {unit for unit in self.amounts.units if plain(unit) in held}


def _read(readers: list[_CatchReader], grid: Grid, account: Account) -> pd.DataFrame:
    signs = SignCheck(grid)
    extent = Extent()
    frames = [frame for reader in readers for frame in reader.frames(signs, extent)]
    first = readers[0]
    signs.judge(first.layout.locator.numeric, account)
    first.selection.finish(*(reader.selection for reader in readers[1:]))
    for reader in readers[1:]:
        reader.selection.unknowns.report(first.selection.considered)
    account.require_rows("check the filters and the position columns")
    if problem := first.selection.dates.ambiguous_order:
        account.warn(
            warning(
                "catch dates with ambiguous order",
                "{cause}, so such rows have no month; {remedy}",
                cause=problem.cause,
                remedy=problem.remedy,
            )
        )
    for name in first.roles.values:
        account.note("catch", name)
    for name in first.roles.other_unit:
        account.note("catch in another unit", name, "a row with this alone is left out")
    for name in first.amounts.values:
        account.note("effort", name, listing(sorted(first.amounts.units)))
    for role, column in first.labels.items():
        if column:
            account.note(role, column)
    finish_reading(first.table, extent, account)
    return pd.concat(frames, ignore_index=True)


def _behind_catches(rows: pd.DataFrame, catches: Sequence[TableRows], account: Account) -> pd.DataFrame:
    """Keep the effort of the fleets that report the species, if every table of catches says which do."""
    if not catches or any(catch.fleets is None for catch in catches):
        return rows
    fleets = {fleet for catch in catches for fleet in catch.fleets or ()}
    if fleets & set(map(plain, rows["flag"].unique())):
        return reporting.of_fleets(rows, fleets, account)
    account.warn(
        warning(
            "effort not matched to fleets",
            "it names none of the fleets that report the species, so all of its effort is used; keep only "
            "theirs, or name the column of fleets with `columns: {{flag: COLUMN}}`",
        )
    )
    return rows


def read_effort_rows(
    source: Path | pd.DataFrame,
    spec: EffortTable,
    grid: Grid,
    account: Account,
    catches: Sequence[TableRows] = (),
) -> TableRows:
    """Read the effort that goes with `catches` from other files."""
    if isinstance(spec, AgencySource) and spec.keep_withheld:
        cause = "`keep_withheld` has no use here, since a catch rate needs the amount of effort"
        raise bad_input(cause, "remove it from this source", account.file)
    if spec.min_effort:
        account.warn(
            warning(
                "min_effort beside catches",
                "`min_effort` is not applied to the effort behind catches; remove it from this source",
            )
        )
    readers = []
    for table, layout in effort_layouts(source, spec, account):
        roles = CatchRoles(gear_column(table, spec), flag=flag_column(table, spec))
        readers.append(
            _CatchReader(table, layout, spec, roles, account, is_agency=isinstance(spec, AgencySource))
        )
    rows = _behind_catches(_read(readers, grid, account), catches, account)
    return TableRows(rows, sorted({unit for reader in readers for unit in reader.units(rows)}))


def _require_one_species(rows: pd.DataFrame, roles: CatchRoles, account: Account) -> None:
    names = sorted(set(rows["species"].str.casefold().unique()) - {""})
    if len(names) > 1:
        held = listing(map(repr, sorted(rows["species"].unique())))
        remedy = (
            f"choose with `where: {{{roles.species}: NAME}}`, "
            "or set `columns: {species: false}` to add them up"
        )
        raise bad_input(f"'{roles.species}' holds several species or units: {held}", remedy, account.file)


def _leave_out_unknown(
    lines: pd.Series, reason: str, share: float, among: str, remedy: str, account: Account
) -> None:
    """Count rows of unknown catch as dropped. It is a warning only if they are a large `share`."""
    if lines.empty:
        return
    account.drop(reason, lines.to_numpy())
    if share < LOSS_WARNING_SHARE:
        account.note(
            "unknown catch", note=f"left out {len(lines):,} rows {reason}, {share:.1%} of the {among}"
        )
        return
    account.warn(
        warning(
            "unknown catches",
            "left out {count:,} rows {reason}{examples}, which are {share:.0%} of the {among}; {remedy}",
            count=len(lines),
            reason=reason,
            examples=account.dropped[reason].which(),
            share=float(share),
            among=among,
            remedy=remedy,
        )
    )


def _known_catches(rows: pd.DataFrame, roles: CatchRoles, account: Account) -> pd.DataFrame:
    """Drop rows with unknown catch. A blank means zero if the file has no zeros, and unknown otherwise."""
    column = listing(roles.values)
    elsewhere = ~(rows["catch"] > 0) & (rows["other_unit"] > 0)
    if not (rows["catch"] > 0).any():
        remedy = "check `value` and the filters"
        if elsewhere.any():
            names = ", ".join(roles.other_unit)
            remedy = f"set `value: {f'[{names}]' if roles.other_unit[1:] else names}`, which has some"
        raise bad_input(f"there is no catch at all in '{column}'", remedy, account.file)
    blank = rows["catch"].isna() & ~elsewhere
    if blank.any() and not (rows["catch"] == 0).any():
        account.note("blank catch", note="none was caught, since the file writes no zeros")
        blank[:] = False
    other_unit = f"'{listing(roles.other_unit)}'" if roles.other_unit else "another unit"
    remedy = "write 0 where none was caught"
    _leave_out_unknown(rows["line"][blank], "with a blank catch", blank.mean(), "rows", remedy, account)
    remedy = "keep the fleets or years that use one unit, with `flags` or `years`"
    if roles.other_unit:
        remedy += f", or set `value: [{', '.join(roles.other_unit)}]` to use the other"
    share = elsewhere.sum() / (elsewhere | (rows["catch"] > 0)).sum()
    reason = f"with catch only in {other_unit}"
    _leave_out_unknown(rows["line"][elsewhere], reason, share, "rows with catch", remedy, account)
    return rows[~(blank | elsewhere)].fillna({"catch": 0.0})


def _check_own_effort(rows: pd.DataFrame, spec: CatchFile, reader: _CatchReader, account: Account) -> None:
    """Check what catch rates need: that zero-catch sets are present, and that the flags report catch."""
    has_empty = bool((rows["catch"] == 0).any())
    remedy = "give all the effort under `effort`, beside `catch`"
    if not reader.amounts.values and spec.columns.effort is None and (rows["width"].any() or not has_empty):
        remedy += ", or name its column with `columns: {effort: COLUMN}`"
        raise bad_input("the file has catch, but no effort", remedy, account.file)
    if not has_empty and rows["catch"].min() <= 1:
        account.warn(
            warning(
                "no zero catches",
                "every row has some catch; if the empty sets are left out, {remedy}",
                remedy=remedy,
            )
        )
    if len(units := reader.units(rows)) > 1:
        account.warn(
            warning(
                "catch rates in several units",
                "effort in {units} is added up; keep one unit with `where: {{{column}: UNIT}}`",
                units=listing(sorted(units)),
                column=reader.amounts.unit_column,
            )
        )
    flags = rows.groupby("flag")[["effort", "catch"]].sum()
    without_catch = flags["effort"][flags["catch"] == 0]
    share = without_catch.sum() / max(flags["effort"].sum(), 1e-300)
    if share > _MAX_EFFORT_WITHOUT_CATCH and reader.roles.flag != reader.roles.gear:
        account.warn(
            warning(
                "flags without catch",
                "{flags} report no catch for {share:.0%} of the effort; if they do not record the species, "
                "choose `flags`, or set `columns: {{gear: {column}}}`",
                flags=listing(without_catch.index),
                share=share,
                column=reader.roles.flag,
            )
        )


def read_catch_rows(
    source: Path | pd.DataFrame, spec: CatchFile, code: str, grid: Grid, account: Account, *, own_effort: bool
) -> TableRows:
    """Read a species' catches. With `own_effort` the file also has the effort, and zero-catch sets."""
    opened = open_catch_table(source, spec, code, account)
    table = opened.table
    spec = opened.spec
    agency = opened.agency
    roles = catch_roles(table, spec, code, agency)
    located = as_effort_table(spec)
    layout = opened.cells
    if agency is None:
        warn_of_agency_layout(table, located, account)
    if spec.size and not spec.given(*CODES):
        layout = replace(layout, locator=as_cells(layout.locator, spec.size, spec.anchor, account))
    if own_effort:
        layout = replace(layout, effort=own_effort_columns(table, spec, roles, agency, account))
    reader = _CatchReader(table, layout, located, roles, account, is_agency=bool(agency))
    rows = _read([reader], grid, account)
    _require_one_species(rows, roles, account)
    if agency:
        rows = rows.fillna({"catch": 0.0})
    if roles.catch_unit:
        rows = reporting.in_one_catch_unit(rows, roles.catch_unit, account)
    rows = _known_catches(rows, roles, account)
    fleets = reporting.reporting_fleets(rows) if agency and roles.flag else None
    if fleets:
        rows = reporting.of_fleets(rows, fleets, account)
    if agency and reader.amounts.unit_column:
        rows = reporting.in_one_effort_unit(rows, reader.amounts.unit_column, account)
    is_unsized = not spec.given("size", "type") and not rows["width"].any()
    if is_unsized and (size := lattice_size(rows["lon"].to_numpy(), rows["lat"].to_numpy())):
        account.warn(
            warning(
                "rows at cell centres",
                "every row is at the centre of a {size:g}° cell and is treated as that cell; `size` "
                "overrides this",
                size=size,
            )
        )
        rows = rows.assign(width=size, height=size)
    if own_effort:
        _check_own_effort(rows, spec, reader, account)
    return TableRows(rows if own_effort else rows.assign(effort=0.0), sorted(reader.units(rows)), fleets)

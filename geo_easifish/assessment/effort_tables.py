"""Read a source of effort from its tables or layers: one file, or all that match a pattern."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geo_easifish.assessment.sources import table_sources
from geo_easifish.common.accounts import BELOW_MIN_EFFORT, Account
from geo_easifish.common.warnings import warning
from geo_easifish.effort.fleet import SourceEffort
from geo_easifish.effort.tally import BOX, Tally, TallyBy, tally
from geo_easifish.errors import bad_input, listing
from geo_easifish.runtime.context import Context
from geo_easifish.runtime.inputs import InputFile
from geo_easifish.spatial.region import Space
from geo_easifish.study.base import Key
from geo_easifish.study.fisheries import EffortTable
from geo_easifish.study.schema import Study

if TYPE_CHECKING:
    from geo_easifish.readers.tables.store import TableStore

_NO_ROWS_REMEDY = "check the grid's edges, the region, the filters, the position columns and `value`"
#: The kinds of warning that tell of a fishery's lost effort, and so name the fishery.
_LOSSES = ("withheld effort", "effort without a position", "lost rows", "lost effort", "unreadable rows")


@dataclass(frozen=True)
class PatternEffort(SourceEffort):
    """The effort of several files. `account` holds what is true of them together."""

    files: tuple[Account, ...] = ()


def read_effort_table(
    file: InputFile, spec: EffortTable, space: Space, by: TallyBy, store: TableStore | None = None
) -> SourceEffort:
    """Read the tables or layers of a source, and sum their effort by cell and by month or year."""
    from geo_easifish.effort.coast import Coast
    from geo_easifish.readers.sources.effort import EffortFile, EffortSource
    from geo_easifish.readers.sources.land import world_land
    from geo_easifish.readers.tables.opening import open_table

    sources = table_sources(file)
    accounts = [Account(source.name if isinstance(source, Path) else file.name) for source in sources]
    files = [EffortFile(source, account) for source, account in zip(sources, accounts, strict=True)]
    reader = EffortSource(files, spec, space.grid, store.open_table if store else open_table)
    coast = None if space.region is None else Coast(space.grid, space.region, world_land)
    if len(files) == 1:
        summed = tally(reader.rows(0), spec, space.grid, coast, accounts[0], by)
        accounts[0].require_rows(_NO_ROWS_REMEDY)
        effort = SourceEffort(accounts[0], summed)
    else:
        unlimited = spec.model_copy(update={"min_effort": 0.0})
        tallies = []
        row_counts = []
        for n, account in enumerate(accounts):
            batches = list(reader.rows(n)) if spec.min_effort else reader.rows(n)
            tallies.append(tally(batches, unlimited, space.grid, coast, account, by))
            if spec.min_effort:
                ones = (replace(rows, value=np.ones(len(rows))) for rows in batches)
                row_counts.append(tally(ones, unlimited, space.grid, coast, Account(account.file), by))
        _together(file.name, accounts).require_rows(_NO_ROWS_REMEDY)
        summed = _added(tallies)
        if spec.min_effort:
            summed = _apply_min_effort(summed, spec.min_effort, tallies, row_counts, accounts)
        _name_by_folder(accounts, file.paths)
        whole = _together(file.name, accounts)
        _warn_of_copies(file, whole)
        effort = PatternEffort(whole, summed, files=tuple(accounts))
    if summed.cells.empty and summed.coarse.empty:
        raise bad_input("no cell reaches `min_effort`", "lower it", effort.account.file)
    return effort


def _added(tallies: Sequence[Tally]) -> Tally:
    cells = pd.concat([one.cells for one in tallies]).groupby(["cell", "period"], as_index=False).sum()
    coarse = pd.concat([one.coarse for one in tallies]).groupby([*BOX, "period"], as_index=False).sum()
    return Tally(cells, coarse)


def _apply_min_effort(
    summed: Tally,
    min_effort: float,
    tallies: Sequence[Tally],
    row_counts: Sequence[Tally],
    accounts: Sequence[Account],
) -> Tally:
    """Drop the cells whose effort in all the files is below `min_effort`, and tell each file's account."""
    thin_cells = summed.cells.groupby("cell")["effort"].transform("sum") < min_effort
    thin_boxes = summed.coarse.groupby(BOX)["effort"].transform("sum") < min_effort

    def in_thin_cells(own: Tally) -> float:
        cells = own.cells[own.cells["cell"].isin(summed.cells["cell"][thin_cells])]
        boxes = own.coarse.merge(summed.coarse[thin_boxes][BOX].drop_duplicates())
        return float(cells["effort"].sum() + boxes["effort"].sum())

    for own, rows, account in zip(tallies, row_counts, accounts, strict=True):
        account.drop_count(BELOW_MIN_EFFORT, round(in_thin_cells(rows)))
        account.facts["effort_below_min_effort"] = in_thin_cells(own)
        if BELOW_MIN_EFFORT in account.dropped:
            account.dropped[BELOW_MIN_EFFORT].effort = in_thin_cells(own)
    return Tally(
        summed.cells[~thin_cells].reset_index(drop=True), summed.coarse[~thin_boxes].reset_index(drop=True)
    )


def _name_by_folder(accounts: Sequence[Account], paths: Sequence[Path]) -> None:
    """Tell apart files that have one name, as in `*/log.csv`."""
    if len({path.name for path in paths}) < len(paths):
        for account, path in zip(accounts, paths, strict=True):
            account.file = f"{path.parent.name}/{account.file}"
            account.warnings = [replace(found, subjects=(account.file,)) for found in account.warnings]


def _warn_of_copies(file: InputFile, whole: Account) -> None:
    hashes = file.checksum.split("+")
    if len(hashes) == len(file.paths) and len(set(hashes)) < len(hashes):
        copies = [path.name for path, own in zip(file.paths, hashes, strict=True) if hashes.count(own) > 1]
        whole.warn(
            warning(
                "copies in a pattern",
                "some of {files} have the same content, so their effort counts twice; narrow the pattern",
                files=listing(copies),
            )
        )


def _together(name: str, accounts: Sequence[Account]) -> Account:
    """The totals, years and units of several files."""
    whole = Account(name, sum(one.read for one in accounts), effort=sum(one.effort for one in accounts))
    for one in accounts:
        for reason, dropped in one.dropped.items():
            whole.drop_count(reason, dropped.count)
            whole.dropped[reason].effort += dropped.effort
    for fact in ("years", "units"):
        whole.facts[fact] = sorted({item for one in accounts for item in one.facts.get(fact, ())})
    if ends := [month for one in accounts for month in one.facts.get("month_range", ())]:
        whole.facts["months_spanned"] = max(ends) - min(ends) + 1
    if len({tuple(units) for one in accounts if (units := one.facts.get("units"))}) > 1:
        whole.warn(
            warning(
                "files in different units",
                "the files give effort in different units ({units}), so their sum means nothing; narrow "
                "the pattern, or keep one unit with `where`",
                units=listing(whole.facts["units"]),
            )
        )
    return whole


def record_accounts(context: Context[Study], key: Key, effort: SourceEffort, fishery: str = "") -> None:
    """Record how each file of a source was read, and pass on the warnings."""
    for account in effort.files if isinstance(effort, PatternEffort) else [effort.account]:
        told = [one.about(fishery) if fishery and one.kind in _LOSSES else one for one in account.warnings]
        context.account(key, replace(account, warnings=told))
    if isinstance(effort, PatternEffort):
        context.warn_of(effort.account.warnings)

"""Which gears and flags a table's effort belongs to, so that the report can say what a fishery holds."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from geo_easifish.common.accounts import Account
from geo_easifish.common.rows import Rows
from geo_easifish.readers.sources.filters import FLAG, GEAR, candidates
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import distinct
from geo_easifish.readers.values.numbers import is_blank
from geo_easifish.spatial.grid import Grid
from geo_easifish.study.fisheries import AgencySource, EffortTable, PingSource

UNSTATED = "unstated"


def _column(table: Table, spec: EffortTable, role: str) -> str | None:
    """An agency's own column for `gear` or `flag`. Any other table's is read only if the study names it."""
    guesses = candidates(table, GEAR if role == "gear" else FLAG) if isinstance(spec, AgencySource) else []
    given = getattr(spec.columns, role)
    return None if isinstance(spec, PingSource) else table.chosen(given, next(iter(guesses), None))


class FleetEffort:
    """The effort of each gear and of each flag, over the rows of one table that are on the grid."""

    def __init__(self, table: Table, spec: EffortTable, grid: Grid) -> None:
        self._grid = grid
        self.columns = {role: name for role in ("gear", "flag") if (name := _column(table, spec, role))}
        self.totals: dict[str, dict[str, float]] = {role: {} for role in self.columns}

    def add(self, batch: Batch, rows: Rows) -> None:
        """Add the effort of `rows`, which were read from `batch`. A shape counts wherever it lies."""
        if not self.columns:
            return
        if rows.geometry is None:
            rows = rows[self._grid.cell(rows.lon, rows.lat) >= 0]
        in_batch = np.searchsorted(batch.lines, rows.line)
        for role, column in self.columns.items():
            cells, index = distinct(batch.columns[column])
            index = index[in_batch]
            efforts = np.bincount(index, rows.value, len(cells))
            for position in np.unique(index):
                name = UNSTATED if is_blank(cells[position]) else cells[position].strip()
                self.totals[role][name] = self.totals[role].get(name, 0.0) + float(efforts[position])


def record_fleets(tables: Iterable[FleetEffort], account: Account) -> None:
    """Record the facts `effort_by_gear` and `effort_by_flag`, summed over a file's tables."""
    for table in tables:
        for role, totals in table.totals.items():
            summed = account.facts.setdefault(f"effort_by_{role}", {})
            for name, effort in totals.items():
                summed[name] = summed.get(name, 0.0) + effort

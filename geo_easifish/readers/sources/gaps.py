"""Tell of rows that were fishing but reach no cell: named areas, blank positions and withheld effort."""

from __future__ import annotations

import numpy as np

from geo_easifish.common.accounts import Account
from geo_easifish.common.arrays import Ints
from geo_easifish.common.warnings import warning
from geo_easifish.errors import listing
from geo_easifish.readers.sources.agencies import EffortLayout
from geo_easifish.readers.sources.filters import flag_column
from geo_easifish.readers.sources.located import NO_POSITION
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import distinct
from geo_easifish.study.fisheries import EffortTable

NAMED_AREA = "for a named area that is no grid cell"


class Gaps:
    """One table's rows that the footprint lacks. They are told however few they are."""

    def __init__(self, table: Table, spec: EffortTable, layout: EffortLayout) -> None:
        self._table = table
        self._layout = layout
        self._flag = flag_column(table, spec)
        self._idle_reason = (
            f"with zero or withheld effort ({layout.withheld})" if layout.withheld else "with zero effort"
        )
        self._lines: dict[str, list[Ints]] = {NAMED_AREA: [], NO_POSITION: [], self._idle_reason: []}
        self._named_with_cell = 0

    def add_named_areas(self, batch: Batch) -> None:
        """Remember rows that were dropped as named areas."""
        self._lines[NAMED_AREA].append(batch.lines)
        if self._layout.approximate_cells:
            self._named_with_cell += int(self._layout.approximate_cells(batch).sum())

    def add_unlocated(self, lines: Ints) -> None:
        """Remember rows that were dropped for their position."""
        self._lines[NO_POSITION].append(lines)

    def drop_idle(self, lines: Ints, account: Account) -> None:
        """Drop rows with zero effort."""
        account.drop(self._idle_reason, lines)
        if self._layout.withheld:
            self._lines[self._idle_reason].append(lines)

    def _fleets(self, reason: str) -> str:
        """The fleets of the rows that were dropped for a reason, to follow their count in a message."""
        if not self._flag or not self._lines[reason]:
            return ""
        lines = np.concatenate(self._lines[reason])
        names: set[str] = set()
        for batch in self._table.batches([self._flag]):
            names.update(map(str.strip, distinct(batch[np.isin(batch.lines, lines)].columns[self._flag])[0]))
        names.discard("")
        return f", of the fleet{'s' * (len(names) > 1)} {listing(sorted(names))}" if names else ""

    def _remedy(self, reason: str) -> str:
        if reason == NO_POSITION:
            return "fill in their positions, or filter them out with `where`"
        if self._named_with_cell:
            return f"`keep_named_areas: true` keeps the {self._named_with_cell:,} whose code is also a cell"
        return "give their grounds as a source of `type: polygons`, and filter them out with `where`"

    def report(self, account: Account, considered: int) -> None:
        """Warn of each kind of gap, with its share of the effort, its fleets and its remedy."""
        if self._layout.withheld and (withheld := account.dropped.get(self._idle_reason)):
            account.warn(
                warning(
                    "withheld effort",
                    "{count:,} of {rows:,} rows ({share:.0%}){fleets} have zero or withheld effort, so the "
                    "footprint may be too small; `keep_withheld: true` counts their cells as fished",
                    count=withheld.count,
                    rows=considered,
                    share=withheld.count / considered,
                    fleets=self._fleets(self._idle_reason),
                )
            )
        repeats = account.dropped.get(self._layout.repeat_reason)
        total = account.effort - (repeats.effort if repeats else 0)
        for reason in (NAMED_AREA, NO_POSITION):
            if dropped := account.dropped.get(reason):
                dropped.remedy = ""  # so that `warn_of_losses` does not repeat this warning
                account.warn(
                    warning(
                        "effort without a position",
                        "left out {rows} {reason}{examples}{fleets}, with {share:.0%} of the effort, "
                        "so the footprint may be too small; {remedy}",
                        rows=f"{dropped.count:,} row{'s' * (dropped.count > 1)}",
                        reason=reason,
                        examples=dropped.which(),
                        fleets=self._fleets(reason),
                        share=dropped.effort / total if total else 0.0,
                        remedy=self._remedy(reason),
                    )
                )

"""Sum a source's effort by cell and period, batch by batch, so that memory does not grow with the rows."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from geo_easifish.common.accounts import BELOW_MIN_EFFORT, OUTSIDE_GRID, OUTSIDE_REGION, Account, Flagged
from geo_easifish.common.arrays import Floats, Ints, Mask
from geo_easifish.common.rows import Rows
from geo_easifish.effort import shapes
from geo_easifish.effort.coast import Coast
from geo_easifish.effort.lattices import LatticeCheck
from geo_easifish.spatial.geometry import box_cells
from geo_easifish.spatial.grid import TOLERANCE, Grid
from geo_easifish.study.fisheries import EffortTable, LineSource, PolygonSource, PortSource

BOX = ["lon", "lat", "width", "height"]
TallyBy = Literal["month", "year"]
_DENSE_SLOTS = 8_000_000
_REMEDIES = {
    OUTSIDE_GRID: "check their positions and signs, widen the grid, or filter them out with `where`",
    OUTSIDE_REGION: "check their positions, widen `grid.region`, or filter them out with `where`",
}
_PART_REMEDIES = {
    OUTSIDE_GRID: "check their positions, or widen `grid` to keep it",
    OUTSIDE_REGION: "check their positions, or widen `grid.region` to keep it",
}
#: A smaller share of a row than this is rounding error.
_LEAST_PART = 1e-9
_YEARS = 2201


@dataclass(frozen=True)
class Tally:
    """One source's effort, before any upscaling. `period` is a month or a year, and 0 where unknown."""

    cells: pd.DataFrame
    """Effort in cells of the grid, with the columns `cell`, `period` and `effort`."""
    coarse: pd.DataFrame
    """Effort in coarser cells, with the columns `lon`, `lat`, `width`, `height`, `period` and `effort`."""

    def during(self, period: int | None) -> Tally:
        """The effort of one month or year, or all of it for None."""
        if period is None:
            return self
        return Tally(*(table[table["period"] == period] for table in (self.cells, self.coarse)))

    def on_grid(self, grid: Grid) -> float:
        """The total effort, less the share of each coarse cell that is beyond the grid's edges."""
        boxes = self.coarse.groupby(BOX, as_index=False)["effort"].sum()
        share = box_cells(boxes[BOX].to_numpy(float), grid).share_on_grid
        return float(self.cells["effort"].sum() + boxes["effort"].to_numpy(float) @ share)

    @property
    def periods(self) -> set[int]:
        """The months or years that have any rows."""
        return {*self.cells["period"].tolist(), *self.coarse["period"].tolist()}


class _Sums:
    """Running sums by integer key, in a dense array if there are few possible keys and otherwise sparse.

    A key whose values are all zero is kept, since a cell may be fished with unknown effort.
    """

    def __init__(self, slots: int) -> None:
        self._dense = np.zeros(slots) if slots <= _DENSE_SLOTS else None
        self._parts = [pd.Series([], np.empty(0, np.int64), float)]

    def add(self, keys: Ints, values: Floats) -> None:
        if self._dense is not None:
            np.add.at(self._dense, keys, values)
            if values.all():
                return
            keys = keys[values == 0]
            values = np.zeros(len(keys))
        self._parts.append(pd.Series(values, keys).groupby(level=0, sort=False).sum())
        if sum(map(len, self._parts[1:])) > max(len(self._parts[0]), 2_000_000):
            self._parts = [pd.concat(self._parts).groupby(level=0).sum()]

    def result(self) -> pd.Series:
        parts = list(self._parts)
        if self._dense is not None:
            keys = np.flatnonzero(self._dense)
            parts.append(pd.Series(self._dense[keys], keys))
        return pd.concat(parts).groupby(level=0).sum()


class _Tallier:
    """Accumulates batches of rows into a `Tally`, and accounts for the rows that it drops."""

    def __init__(
        self, spec: EffortTable, grid: Grid, coast: Coast | None, account: Account, by: TallyBy
    ) -> None:
        self.spec = spec
        self.grid = grid
        self.coast = coast
        self.region = None if coast is None else coast.region.reshape(-1)
        self.account = account
        self.by = by
        self.periods = 13 if by == "month" else _YEARS
        self.sums = _Sums(grid.size * self.periods)
        self.row_counts = _Sums(grid.size)
        self.coarse = pd.DataFrame(np.empty((0, 7)), columns=[*BOX, "period", "effort", "rows"])
        self.lattice = LatticeCheck(getattr(spec, "type", ""), grid)
        self.moved = Flagged()
        self.by_year = np.zeros(_YEARS)

    def add(self, rows: Rows) -> None:
        if isinstance(self.spec, PortSource | PolygonSource | LineSource) or rows.geometry is not None:
            self._add_shapes(rows)
            return
        self.lattice.add(rows)
        if rows.width is not None and rows.height is not None:
            coarse = np.maximum(rows.width, rows.height) > self.grid.resolution + TOLERANCE
            if coarse.any():
                self._add_coarse(rows[coarse])
            rows = rows[~coarse]
        self._add_cells(
            rows, self._moved_into_region(self.grid.cell(rows.lon, rows.lat), rows.lon, rows.lat, rows.line)
        )

    def _moved_into_region(self, cell: Ints, lon: Floats, lat: Floats, line: Ints) -> Ints:
        """Replace each coastal cell that is outside the region by the region's adjacent cell. See `Coast`."""
        if self.coast is None or self.region is None:
            return cell
        outside = np.flatnonzero((cell >= 0) & ~self.region.take(cell))
        if not outside.size:
            return cell
        next_cell = self.coast.next_cell(lon[outside], lat[outside])
        moved = outside[next_cell >= 0]
        self.moved.add(np.unique(line[moved]))
        cell = cell.copy()
        cell[moved] = next_cell[next_cell >= 0]
        return cell

    def _parts_moved_into_region(self, cell: Ints, rows: Rows, owner: Ints) -> Ints:
        """The same for parts of shapes. Each is placed at the point of its cell nearest to its row."""
        if self.coast is None:
            return cell
        lon, lat = self.grid.centres(cell)
        reach = 0.499 * self.grid.resolution
        lon = np.clip(self.grid.wrap(rows.lon[owner]), lon - reach, lon + reach)
        lat = np.clip(rows.lat[owner], lat - reach, lat + reach)
        return self._moved_into_region(cell, lon, lat, rows.line[owner])

    def _usable(self, cell: Ints) -> Mask:
        return cell >= 0 if self.region is None else (cell >= 0) & self.region.take(cell)

    def _by_period(self, rows: Rows) -> tuple[Ints | slice, Ints, Floats | float]:
        """Split rows that span several months. Return each part's row, period and share of the effort."""
        if self.by == "year" or rows.month_shares is None:
            return slice(None), getattr(rows, self.by), 1.0
        row, month = np.nonzero(rows.month_shares)
        return row, month, rows.month_shares[row, month]

    def _add_cells(self, rows: Rows, cell: Ints) -> None:
        keep = self._usable(cell)
        self._account_for(rows, cell >= 0, keep)
        self._sum(rows, cell, rows.value, keep)
        if self.spec.min_effort:
            self.row_counts.add(cell[keep], np.ones(keep.sum()))

    def _sum(self, rows: Rows, cell: Ints, effort: Floats, usable: Mask) -> None:
        row, period, share = self._by_period(rows)
        keys = cell[row] * self.periods + period
        values = effort if isinstance(row, slice) else effort[row] * share
        keep = usable[row]
        if not keep.all():
            keys = keys[keep]
            values = values[keep]
        self.sums.add(keys, values)
        self._add_totals(rows, effort if keep.all() else effort * usable)

    def _add_totals(self, rows: Rows, placed: Floats) -> None:
        """Add the effort that was placed to the totals by year, gear and flag."""
        for role, labels in (("gear", rows.gear), ("flag", rows.flag)):
            if labels is not None:
                totals = self.account.facts.setdefault(f"effort_by_{role}", {})
                sums = np.bincount(labels.codes, placed, len(labels.categories))
                for name, effort in zip(labels.categories, sums.tolist(), strict=True):
                    if effort:
                        totals[name] = totals.get(name, 0.0) + effort
        if len(rows) and rows.year.min() == rows.year.max():
            self.by_year[rows.year[0]] += placed.sum()
        else:
            self.by_year += np.bincount(rows.year, placed, _YEARS)

    def _account_for_parts(self, rows: Rows, reason: str, share: Floats) -> None:
        """Count the share of each row that is left out although the rest of the row is used."""
        cut = share > _LEAST_PART
        effort = float(rows.value[cut] @ share[cut])
        self.account.drop_part(reason, effort, rows.line[cut], _PART_REMEDIES[reason])

    def _account_for(self, rows: Rows, on_grid: Mask, in_region: Mask) -> None:
        if in_region.all():
            return
        for reason, lost in ((OUTSIDE_GRID, ~on_grid), (OUTSIDE_REGION, on_grid & ~in_region)):
            self.account.drop(
                reason, rows.line[lost], remedy=_REMEDIES[reason], effort=float(rows.value[lost].sum())
            )

    def _add_coarse(self, rows: Rows) -> None:
        fields = self.grid.wrap(rows.lon), rows.lat, rows.width, rows.height
        table = pd.DataFrame(dict(zip(BOX, fields, strict=True))).round(8)
        which = table.groupby(BOX, sort=False).ngroup().to_numpy()
        boxes = table.drop_duplicates()
        box, cell, on_grid = box_cells(boxes.to_numpy(), self.grid)
        inside = np.bincount(box, self._usable(cell), len(boxes)) > 0
        stranded = (on_grid > 0) & ~inside
        if self.coast and stranded.any():
            next_cell = self.coast.next_to_cells(box[stranded[box]], cell[stranded[box]], len(boxes))[which]
            self.moved.add(rows.line[next_cell >= 0])
            self._add_cells(rows[next_cell >= 0], next_cell[next_cell >= 0])
            rows = rows[next_cell < 0]
            table = table[next_cell < 0]
            which = which[next_cell < 0]
        self._account_for(rows, on_grid[which] > 0, inside[which])
        self._account_for_parts(rows, OUTSIDE_GRID, ((1 - on_grid) * inside)[which])
        self._add_totals(rows, rows.value * (on_grid * inside)[which])
        row, period, share = self._by_period(rows)
        parts = table.iloc[row].assign(period=period, effort=rows.value[row] * share, rows=share)
        parts = parts[inside[which][row]]
        self.coarse = pd.concat([self.coarse, parts]).groupby([*BOX, "period"], as_index=False).sum()

    def _add_shapes(self, rows: Rows) -> None:
        owner, cell, share = shapes.pieces(rows, self.spec, self.grid, self.region)
        if isinstance(self.spec, PolygonSource):  # a ground's effort is already all within the region
            stranded = np.bincount(owner, self._usable(cell), len(rows))[owner] == 0
            cell[stranded] = self._parts_moved_into_region(cell[stranded], rows, owner[stranded])
            moved = self._usable(cell) & stranded
            moved_parts = np.bincount(owner, moved, len(rows))[owner]
            whole = np.bincount(owner, share, len(rows))[owner]
            share = np.where(moved_parts > 0, moved * whole / np.maximum(moved_parts, 1), share)
        elif not isinstance(self.spec, PortSource):
            cell = self._parts_moved_into_region(cell, rows, owner)
        usable = self._usable(cell)
        on_grid = np.bincount(owner, cell >= 0, len(rows)) > 0
        in_region = np.bincount(owner, usable, len(rows)) > 0
        self._account_for(rows, on_grid, in_region)
        share_on_grid = np.bincount(owner, share * (cell >= 0), len(rows)).astype(float)
        share_placed = np.bincount(owner, share * usable, len(rows))
        self._account_for_parts(rows, OUTSIDE_GRID, (1 - share_on_grid) * in_region)
        self._account_for_parts(rows, OUTSIDE_REGION, (share_on_grid - share_placed) * in_region)
        self._sum(rows.take(owner), cell, rows.value[owner] * share, usable)

    def _apply_min_effort(self, cells: pd.DataFrame, coarse: pd.DataFrame) -> Tally:
        """Drop the cells whose total effort is below `min_effort`."""
        thin = cells.groupby("cell")["effort"].transform("sum") < self.spec.min_effort
        thin_boxes = coarse.groupby(BOX)["effort"].transform("sum") < self.spec.min_effort
        rows = self.row_counts.result().reindex(cells["cell"][thin].unique()).sum()
        left_out = Tally(cells[thin], coarse[thin_boxes]).on_grid(self.grid)
        self.account.drop_count(BELOW_MIN_EFFORT, round(rows + coarse["rows"][thin_boxes].sum()), left_out)
        self.account.facts["effort_below_min_effort"] = left_out
        return Tally(cells[~thin], coarse[~thin_boxes])

    def result(self) -> Tally:
        sums = self.sums.result()
        cell, period = np.divmod(sums.index.to_numpy(), self.periods)
        cells = pd.DataFrame({"cell": cell, "period": period, "effort": sums.to_numpy()})
        summed = Tally(cells, self.coarse.astype({"period": np.int64}))
        if self.spec.min_effort:
            summed = self._apply_min_effort(summed.cells, summed.coarse)
        self.account.effort_placed = summed.on_grid(self.grid)
        self.account.facts["effort_by_year"] = {
            str(year): float(self.by_year[year]) for year in np.flatnonzero(self.by_year) if year
        }
        self.lattice.report(self.account)
        if self.moved:
            self.account.note(
                "coast", note=f"{self.moved} in cells that are mostly land went to the region's next cell"
            )
        self.account.warn_of_losses()
        return Tally(
            summed.cells.reset_index(drop=True), summed.coarse.drop(columns="rows").reset_index(drop=True)
        )


def tally(
    batches: Iterable[Rows],
    spec: EffortTable,
    grid: Grid,
    coast: Coast | None,
    account: Account,
    by: TallyBy = "month",
) -> Tally:
    """Sum the rows by cell and period. `coast` holds the region, where there is one."""
    tallier = _Tallier(spec, grid, coast, account, by)
    for rows in batches:
        tallier.add(rows)
    return tallier.result()


def tally_of(cell: Ints, effort: Floats) -> Tally:
    """Make a tally of undated effort in cells of the grid."""
    coarse = pd.DataFrame(np.empty((0, 6)), columns=[*BOX, "period", "effort"]).astype({"period": np.int64})
    return Tally(pd.DataFrame({"cell": cell, "period": 0, "effort": effort}), coarse)

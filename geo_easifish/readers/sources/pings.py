"""VMS and AIS pings as hours of fishing.

Time is shared out over all of a source's pings before any filter drops one, so the pings are held in memory.
They are then read as any table of points whose effort is in hours.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from geo_easifish.common.accounts import LOSS_WARNING_SHARE, Account
from geo_easifish.common.arrays import Floats, Mask
from geo_easifish.common.warnings import warning
from geo_easifish.errors import listing
from geo_easifish.readers.archives import reading
from geo_easifish.readers.sources.agencies import EffortLayout
from geo_easifish.readers.sources.amounts import FoundEffortColumns
from geo_easifish.readers.sources.filters import filters_of
from geo_easifish.readers.sources.ping_hours import NO_VESSEL, share_time
from geo_easifish.readers.sources.ping_times import PingClock
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import angles, distinct_rows, numbers
from geo_easifish.readers.values.numbers import is_blank
from geo_easifish.readers.values.units import unit_of
from geo_easifish.study.fisheries import PingSource

#: The columns that are added to the pings.
DAY = "day of the ping"
HOURS = "hours between pings"
SPEEDS = ("speed", "sog", "speed knots", "speed kn", "speed kt", "speed over ground", "velocidad", "si sp")
_SPEED_UNKNOWN = "with no speed"
_ALONE = "with no other ping within `max_gap_hours`"
_NOT_KNOTS = ("kmh", "kph", "ms", "mps", "mph")
#: What AIS sends where a value is not available (ITU-R M.1371).
_NO_SPEED = 102.3
_NO_LONGITUDE = 181
_NO_LATITUDE = 91
#: A warning tells when this share of the intervals is beyond `max_gap_hours`, or of the hours has no speed.
_GAP_SHARE = 0.25
_NO_SPEED_SHARE = 0.01


def _speed_column(table: Table, spec: PingSource) -> str | None:
    if spec.speed is None:
        return None
    column = table.chosen(spec.columns.speed, next(iter(table.find_all(SPEEDS)), None))
    if column is None:
        remedy = (
            f"set `columns: {{speed: COLUMN}}` to one of: {listing(filter(None, table.columns), 30)}; "
            "or remove `speed` to count every ping"
        )
        raise table.error("no column is named 'speed' or the like", remedy, "header")
    if unit_of(column) in _NOT_KNOTS:
        raise table.error(f"'{column}' is not in knots", "convert it to knots, and rename it", "header")
    return column


class VesselNumbers(dict[tuple[str, ...], int]):
    """A number for each vessel of a source, by the cells that name it."""

    def __missing__(self, cells: tuple[str, ...]) -> int:
        name = tuple(map(str.strip, cells))
        self[cells] = NO_VESSEL if all(map(is_blank, name)) else self.setdefault(name, len(self))
        return self[cells]

    def of(self, batch: Batch, columns: Sequence[str]) -> NDArray[np.int32]:
        """The number of each row's vessel."""
        names, index = distinct_rows([batch.columns[name] for name in columns])
        return np.array([self[name] for name in names], np.int32).take(index)


class PingTable(Table):
    """One file's pings in memory, with each one's day in place of its time, and with its hours."""

    def __init__(
        self, table: Table, layout: EffortLayout, spec: PingSource, account: Account, ids: VesselNumbers
    ) -> None:
        self.name = table.name
        self.marks = table.marks
        self.point_is_decimal = table.point_is_decimal
        self._spec = spec
        self._account = account
        self._locator = layout.locator
        self._vessel = [table.column(name) for name in spec.vessel]
        self._speed = _speed_column(table, spec)
        clock = PingClock(table, spec, account)
        filtered = [row_filter.column for row_filter in filters_of(table, spec)]
        numeric = [*self._locator.numeric, *filter(None, [self._speed])]
        held = list(dict.fromkeys([*self._locator.text, *filtered, *numeric]))
        self.columns = [*held, DAY, HOURS]
        positions = [table.columns.index(name) for name in held]
        self.sample = [[row[n] if n < len(row) else "" for n in positions] for row in table.sample]
        self._batches = []
        vessels: list[NDArray[np.int32]] = [np.empty(0, np.int32)]
        with reading(table.name):
            for batch in table.batches(
                [*self._locator.text, *filtered, *self._vessel, *clock.columns], numeric
            ):
                clock.add(batch)
                vessels.append(ids.of(batch, self._vessel))
                self._batches.append(replace(batch, columns={name: batch.columns[name] for name in held}))
        self.instants = clock.instants()
        self.vessels = np.concatenate(vessels)
        self.hours = np.zeros(0)
        self._timed_count = 0
        self._hours_by_speed = {"fishing": 0.0, "all": 0.0, "unknown": 0.0}
        self._blank_unavailable_positions()
        for name in self._vessel:
            account.note("vessel", name)
        account.note("timestamp", clock.date, "in UTC, unless it has a zone")

    def _blank_unavailable_positions(self) -> None:
        """Empty the positions of 181°, 91°. Where longitudes run to 360°, 181° alone is a real one."""
        if len(self._locator.numeric) != 2 or self._spec.crs or self._spec.angles not in (None, "degrees"):
            return
        x, y = self._locator.numeric
        longitudes = [angles(batch, x, "lon") for batch in self._batches]
        runs_to_360 = any(((lon > 180) & (lon < 360) & (lon != _NO_LONGITUDE)).any() for lon in longitudes)
        for batch, lon in zip(self._batches, longitudes, strict=True):
            unavailable = angles(batch, y, "lat") == _NO_LATITUDE
            if not runs_to_360:
                unavailable |= lon == _NO_LONGITUDE
            if unavailable.any():
                batch.columns[x] = pc.if_else(unavailable, None, batch.columns[x])

    def _slices(self) -> Iterator[tuple[Batch, slice]]:
        start = 0
        for batch in self._batches:
            yield batch, slice(start, start + len(batch.lines))
            start += len(batch.lines)

    def reports(self, chosen: Mask) -> Floats:
        """The longitude, latitude and speed of some pings, which tell a duplicate from a tie."""
        parts = [np.empty((0, 3))]
        for batch, span in self._slices():
            if chosen[span].any():
                rows = batch[chosen[span]]
                places = self._locator.locate(rows)
                speed = numbers(self, rows, self._speed) if self._speed else np.zeros(len(rows.lines))
                parts.append(np.column_stack([places.lon, places.lat, speed]))
        return np.concatenate(parts)

    def _speeds(self, batch: Batch, column: str) -> Floats:
        """The speeds in knots, and NaN where one is not available."""
        speed = numbers(self, batch, column)
        return np.where((speed >= 0) & (speed < _NO_SPEED - 0.05), speed, np.nan)

    def fishing(self, batch: Batch) -> Mask:
        """Which pings count as fishing. The others are counted as dropped."""
        hours = batch.columns[HOURS].to_numpy()
        untimed = np.isnan(hours)
        self._account.drop(
            "with no vessel or no readable time",
            batch.lines[untimed],
            unreadable=True,
            remedy="check `vessel` and `date`, and give an unusual notation in `date_format`",
        )
        hours = np.where(untimed, 0, hours)
        keep = hours > 0
        self._account.drop(_ALONE, batch.lines[~keep & ~untimed])
        self._timed_count += int((~untimed).sum())
        if self._speed is None or self._spec.speed is None:
            return keep
        speed = self._speeds(batch, self._speed)
        unknown = keep & np.isnan(speed)
        is_fishing = (speed >= self._spec.speed[0]) & (speed <= self._spec.speed[1])
        self._account.drop(_SPEED_UNKNOWN, batch.lines[unknown])
        self._account.drop("left out by `speed`", batch.lines[keep & ~is_fishing & ~unknown])
        self._hours_by_speed["all"] += hours.sum()
        self._hours_by_speed["unknown"] += hours[unknown].sum()
        self._hours_by_speed["fishing"] += np.dot(hours, is_fishing)
        return keep & is_fishing

    def report(self) -> None:
        """Record the hours that `speed` kept, and warn of pings with no neighbour or no speed."""
        alone = self._account.dropped.get(_ALONE)
        is_told = any(one.kind == "pings further apart than the gap" for one in self._account.warnings)
        if alone and alone.count >= LOSS_WARNING_SHARE * self._timed_count and not is_told:
            self._account.warn(
                warning(
                    "pings without a neighbour",
                    "{share:.0%} of the pings{examples} have no other of their vessel within "
                    "`max_gap_hours`, and are left out; raise it above the usual interval, or check `vessel`",
                    share=alone.count / self._timed_count,
                    examples=alone.which(),
                )
            )
        hours = self._hours_by_speed
        if self._speed:
            note = f"{hours['fishing']:,.1f} of {hours['all']:,.1f} hours are at the speeds of fishing"
            self._account.note("speed", self._speed, note)
        if hours["unknown"] > _NO_SPEED_SHARE * hours["all"]:
            self._account.warn(
                warning(
                    "pings without a speed",
                    "pings with {share:.0%} of the hours have no speed{examples}, and do not count as "
                    "fishing; fill it in, or remove `speed` to count every ping",
                    share=hours["unknown"] / hours["all"],
                    examples=self._account.dropped[_SPEED_UNKNOWN].which(),
                )
            )

    def batches(self, text: Collection[str], numbers: Collection[str] = ()) -> Iterator[Batch]:
        """Every ping. One with no vessel or no readable time has NaN for its hours."""
        for batch, span in self._slices():
            index, days = pd.factorize(self.instants[span].astype("datetime64[D]").view(np.int64))
            names = pa.array(
                ["" if day == "NaT" else day for day in days.view("datetime64[D]").astype(str)], pa.string()
            )
            added = {DAY: names.take(index), HOURS: pa.array(self.hours[span])}
            yield replace(batch, columns=batch.columns | added)


def as_fishing_hours(
    tables: Sequence[tuple[Table, EffortLayout]], spec: PingSource, accounts: Sequence[Account]
) -> tuple[list[tuple[Table, EffortLayout]], PingSource]:
    """The tables with each ping's hours, and the keys with which to read them."""
    ids = VesselNumbers()
    pings = [
        PingTable(table, layout, spec, account, ids)
        for (table, layout), account in zip(tables, accounts, strict=True)
    ]
    ends = np.cumsum([len(table.vessels) for table in pings])[:-1]

    def reports(chosen: Mask) -> Floats:
        parts = zip(pings, np.split(chosen, ends), strict=True)
        return np.concatenate([table.reports(own) for table, own in parts])

    vessels = pings[0].vessels
    instants = pings[0].instants
    if len(pings) > 1:
        vessels = np.concatenate([table.vessels for table in pings])
        instants = np.concatenate([table.instants for table in pings])
    shared = share_time(vessels, instants, spec.max_gap_hours, reports)
    if shared.gaps > _GAP_SHARE * shared.intervals:
        accounts[0].warn(
            warning(
                "pings further apart than the gap",
                "{share:.0%} of the intervals between a vessel's pings are beyond `max_gap_hours`, and are "
                "worth no time; raise it above the usual interval",
                share=shared.gaps / shared.intervals,
            )
        )
    accounts[0].note(
        "intervals", note=f"{shared.gaps:,} of the source's {shared.intervals:,} are beyond `max_gap_hours`"
    )
    if shared.ties:
        accounts[0].note(
            "ties", note=f"{shared.ties:,} pings share their vessel and time, and so their hours"
        )
    layouts: list[tuple[Table, EffortLayout]] = []
    for table, (_, layout), hours in zip(pings, tables, np.split(shared.hours, ends), strict=True):
        table.hours = hours
        effort = FoundEffortColumns([HOURS], "hours")
        layouts.append((table, replace(layout, effort=effort)))
    keys: dict[str, object] = {"date": DAY, "date_format": None, "date_order": None, "missing": []}
    return layouts, spec.model_copy(update=keys)

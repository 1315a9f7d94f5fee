"""Apply the study's `where`, `flags` and `gears` filters, and warn of rows they may drop by mistake."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from geo_easifish.common.accounts import Account, Flagged
from geo_easifish.common.arrays import Mask
from geo_easifish.common.text import fold, plain
from geo_easifish.common.warnings import warning
from geo_easifish.errors import listing
from geo_easifish.readers.sources.doubts import tell_doubt
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import distinct, each, numbers
from geo_easifish.readers.values.numbers import AmbiguousNumber, is_blank, parse_number
from geo_easifish.study.files import Between, Column, PositionFile, TableFile

#: Names of the flag column. A later group is tried only where the table has none of an earlier one.
FLAG = (
    ("flag", "bandera", "pabellón", "flag_id", "flag state"),
    (
        "fleet",
        "flota",
        "FleetCode",
        "country",
        "país",
        "flag code",
        "flag name",
        "country code",
        "fleet name",
        "fishing_fleet",
    ),
)
GEAR = (
    ("gear", "arte", "arte de pesca", "geartype", "GearCode", "SetType", "tipo de lance"),
    ("GearGrp", "GearGrpCode"),
)
#: How many different values of a column are remembered, for messages.
_MOST_SEEN = 2000


@dataclass(frozen=True)
class FilterMatch:
    """The result of one filter for each row of a batch."""

    keep: Mask
    unreadable: Mask
    near_miss: Mask
    """Dropped rows whose cell is blank or nearly matches, so that they may be wanted."""


def _one_edit_apart(first: str, second: str) -> bool:
    """Whether one letter is added, changed or swapped with the next."""
    short, long = sorted((first, second), key=len)
    at = next((n for n, (a, b) in enumerate(zip(short, long, strict=False)) if a != b), len(short))
    swapped = short[:at] + short[at : at + 2][::-1] + short[at + 2 :]
    return long[at + 1 :] in (short[at:], short[at + 1 :]) or swapped == long


def gear_column(table: Table, spec: PositionFile) -> str | None:
    """The column of gears or set types."""
    return table.chosen(spec.columns.gear, next(iter(candidates(table, GEAR)), None))


def flag_column(table: Table, spec: PositionFile) -> str | None:
    """The column of flags or fleets."""
    return table.chosen(spec.columns.flag, next(iter(candidates(table, FLAG)), None))


def resembles(value: str, wanted: str, *, is_flag: bool = False) -> bool:
    """Whether a cell is probably another spelling of what is wanted. Short codes must match to the letter.

    >>> resembles("PER.", "PER"), resembles("CHN", "CHL"), resembles("Perú", "PER", is_flag=True)
    (True, False, True)
    >>> resembles("Prionace glauca (Linnaeus, 1758)", "Prionace glauca"), resembles("lognline", "longline")
    (True, True)
    """
    seen = fold(value)
    target = fold(wanted)
    if not re.search(r"[^\W\d]", target):
        return False
    if seen == target or re.match(re.escape(plain(wanted)) + r" ?[(,?*]", plain(value)):
        return True
    if " " in wanted and plain(value).startswith(plain(wanted) + " "):
        return True
    if is_flag and min(len(seen), len(target)) == 3 and (seen + target).isalpha():
        return seen[:3] == target[:3]
    same_digits = re.findall(r"\d+", seen) == re.findall(r"\d+", target)
    return len(target) >= 6 and same_digits and _one_edit_apart(seen, target)


class Filter:
    """One condition on one column. `key` is `where`, `flags` or `gears`."""

    def __init__(self, table: Table, column: str, condition: Sequence[str] | Between, key: str) -> None:
        self.table = table
        self.column = column
        self.condition = condition
        self.key = key
        self.seen: set[str] = set()
        self._blanks = Flagged()
        self._near_misses = Counter[str]()
        self._wanted = () if isinstance(condition, Between) else condition
        self._words = {plain(word) for word in self._wanted}
        self._amounts = [parse_number(word) for word in self._wanted]

    def _number(self, text: str) -> float:
        with suppress(AmbiguousNumber):
            return parse_number(text, self.table.marks, self.table.point_is_decimal)
        return math.nan

    def matches(self, text: str) -> bool:
        """Whether a cell is one of the wanted values, as a word or as a number."""
        if plain(text) in self._words or ("" in self._words and is_blank(text)):
            return True
        number = self._number(text)
        return any(number == amount for amount in self._amounts)

    def _is_near(self, text: str) -> bool:
        return any(resembles(text, word, is_flag=self.key == "flags") for word in self._wanted)

    def evaluate(self, batch: Batch) -> FilterMatch:
        """Test each row against the condition, and remember the values seen for later messages."""
        values, index = distinct(batch.columns[self.column])
        if len(self.seen) < _MOST_SEEN:
            self.seen.update(value.strip() for value in values[:_MOST_SEEN])
        nothing = np.zeros(len(index), bool)
        if isinstance(self.condition, Between):
            amounts = numbers(self.table, batch, self.column)
            low = -np.inf if self.condition.min is None else self.condition.min
            high = np.inf if self.condition.max is None else self.condition.max
            blank = np.array([is_blank(value) for value in values], bool)[index]
            return FilterMatch((amounts >= low) & (amounts <= high), np.isnan(amounts) & ~blank, blank)
        keep = np.array([self.matches(value) for value in values], bool)
        near_miss = np.array([is_blank(value) or self._is_near(value) for value in values], bool)
        return FilterMatch(keep[index], nothing, (near_miss & ~keep)[index])

    def record_near_misses(self, batch: Batch) -> None:
        """Remember rows that this filter alone dropped, and that were blank or nearly matched."""
        texts = each(batch.columns[self.column], str.strip, object)
        blank = np.array([is_blank(text) for text in texts], bool)
        self._blanks.add(batch.lines[blank])
        self._near_misses.update(texts[~blank])

    def merge(self, other: Filter) -> None:
        """Merge in the counts of the same filter from another table of the source."""
        self.seen |= other.seen
        self._near_misses += other._near_misses
        self._blanks.count += other._blanks.count

    def report(self, account: Account, kept: int) -> None:
        """Record what the filter keeps, and tell of rows that may belong with the `kept` ones."""
        shown = (
            self.condition.model_dump(exclude_none=True)
            if isinstance(self.condition, Between)
            else listing(self.condition)
        )
        account.note(
            {"flags": "flag", "gears": "gear"}.get(self.key, "filter"), self.column, f"keeps {shown}"
        )
        if self._blanks:
            found = warning(
                "filter drops blanks",
                "the filter on '{column}' leaves out {rows} where it is blank; to keep blanks, {remedy}",
                column=self.column,
                rows=self._blanks,
                remedy=f'add "" to `{self.key}`' if self._wanted else "fill them in",
            )
            tell_doubt(account, found, self._blanks.count, kept)
        if self._near_misses:
            near = listing(f"'{text}' ({count:,})" for text, count in self._near_misses.most_common())
            found = warning(
                "filter drops similar spellings",
                "the filter on '{column}' leaves out rows that resemble {wanted}: {spellings}; to keep "
                "them, add those spellings to `{key}`",
                column=self.column,
                wanted=listing(self._wanted),
                spellings=near,
                key=self.key,
            )
            tell_doubt(account, found, self._near_misses.total(), kept)
        words = {plain(value) for value in self.seen} | {""}
        amounts = [self._number(value) for value in self.seen]
        absent = [
            w
            for w in self._wanted
            if plain(w) not in words and not any(parse_number(w) == a for a in amounts)
        ]
        if absent and len(self.seen) < _MOST_SEEN:
            account.warn(
                warning(
                    "filter value not found",
                    "no row has {values} in '{column}'",
                    values=listing(absent),
                    column=self.column,
                )
            )


def candidates(table: Table, groups: Sequence[Sequence[str]]) -> list[str]:
    """The table's columns for the first group of names that matches any."""
    return next(filter(None, map(table.find_all, groups)), [])


def _named_filter(table: Table, values: Sequence[str], given: Column, key: str) -> Filter:
    """The filter for `flags` or `gears`. Of several candidate columns, it uses the first with a match."""
    role = key.removesuffix("s")
    columns = [table.column(given)] if given else candidates(table, FLAG if key == "flags" else GEAR)
    if not columns or given is False:
        remedy = f"set `columns: {{{role}: COLUMN}}` to one of: {listing(filter(None, table.columns), 30)}"
        raise table.error(f"no column is named '{role}' or the like", remedy, "header")
    filters = [Filter(table, column, values, key) for column in columns]
    for row_filter in filters if len(filters) > 1 else ():
        for batch in table.batches([row_filter.column]):
            if any(
                row_filter.matches(text) and not is_blank(text)
                for text in distinct(batch.columns[row_filter.column])[0]
            ):
                return row_filter
    return filters[0]


def filters_of(table: Table, spec: TableFile) -> list[Filter]:
    """The filters that a source's `where`, `flags` and `gears` ask for."""
    filters = [
        Filter(table, table.column(name), condition, "where") for name, condition in spec.where.items()
    ]
    if isinstance(spec, PositionFile) and spec.flags:
        filters.append(_named_filter(table, spec.flags, spec.columns.flag, "flags"))
    if isinstance(spec, PositionFile) and spec.gears:
        filters.append(_named_filter(table, spec.gears, spec.columns.gear, "gears"))
    return filters

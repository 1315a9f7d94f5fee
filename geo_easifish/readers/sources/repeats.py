"""Detect spurious effort: a set that is repeated for each species, or placed at 0°, 0°."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geo_easifish.common.accounts import Account, Flagged
from geo_easifish.common.arrays import Ints
from geo_easifish.common.rows import Rows
from geo_easifish.common.text import words
from geo_easifish.common.warnings import warning
from geo_easifish.readers.sources.amounts import names_catch
from geo_easifish.readers.sources.positions import Locator
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import each
from geo_easifish.readers.values.numbers import is_blank
from geo_easifish.spatial.grid import Grid
from geo_easifish.study.fisheries import AgencySource, EffortTable, PingSource

SPECIES = (
    "species",
    "scientificName",
    "especie",
    "sci_name",
    "species name",
    "species code",
    "nombre científico",
    "taxon",
)
_SPECIES_WORDS = {
    "species",
    "especie",
    "especies",
    "espece",
    "spp",
    "sp",
    "taxon",
    "scientific",
    "cientifico",
}
_HAUL_WORDS = {"haul", "set", "tow", "lance", "cala", "operation", "station", "event"}
_TRIP_WORDS = {"trip", "viaje", "marea", "cruise", "vessel", "boat", "ship", "barco", "embarcacion", "mmsi"}
_DATE_WORDS = {"date", "fecha", "datetime", "timestamp", "day", "dia", "week", "month", "mes", "year", "ano"}
#: Rows that differ in a column with one of these words are different effort.
_DISTINGUISHING_WORDS = {
    *(_HAUL_WORDS | _TRIP_WORDS | _DATE_WORDS),
    *("time", "hora", "gear", "geartype", "arte", "metier", "flag", "bandera", "fleet", "flota", "country"),
    *("target", "objetivo", "skipper", "captain", "licence", "license", "permit"),
}
#: A column with one of these words says something of the catch, even beside a word such as "haul".
_CATCH_WORDS = {"kg", "weight", "wt", "peso", "count"}
#: Words that may stand beside "haul" in the name of the column that identifies it.
_NUMBER_WORDS = {"id", "no", "nr", "n", "num", "number", "numero", "code", "de", "fishing"}
#: About how many rows are remembered, and how many pairs of them are compared cell by cell.
_MOST_ROWS = 50_000
_MOST_PAIRS = 2_000
#: The share of the rows that must be repeats.
_WARNING_SHARE = 0.2
#: The shares of blank cells above which a column is suggested only if it is needed, and never.
_FEW_BLANKS = 0.05
_MOSTLY_BLANK = 0.5
#: A time of day, or a date in figures.
_TIME = re.compile(r"\d:\d\d|\b\d{1,4}([-./])\d\d?\1\d{2,4}\b")
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


def _has_word(column: str, wanted: set[str]) -> bool:
    return not wanted.isdisjoint(words(column))


def _identifies(column: str, wanted: set[str]) -> bool:
    """Whether a header is one of these words, alone or as in `haul_id`."""
    return _has_word(column, wanted) and set(words(column)) <= wanted | _TRIP_WORDS | _NUMBER_WORDS


def _distinguishes(column: str) -> bool:
    is_of_catch = names_catch(column) or _has_word(column, _CATCH_WORDS | _SPECIES_WORDS)
    return _has_word(column, _DISTINGUISHING_WORDS) and (not is_of_catch or "target" in words(column))


def _holds_times(table: Table, column: str) -> bool:
    texts = [text for text in table.sampled(column) if not is_blank(text)]
    is_timed = 2 * sum(bool(_TIME.search(text)) for text in texts) > len(texts)
    return is_timed and not _has_word(column, _SPECIES_WORDS)


def _count_hauls(cells: pd.DataFrame, columns: Sequence[str]) -> int:
    return len(cells.drop_duplicates(list(columns))) if columns else 1


class RepeatCheck:
    """Detects a catch table in long form, whose rows repeat each haul's effort for every species.

    Two rows are a repeat if they share their position, month and effort, and every column that names a haul,
    vessel, time or gear, but differ in a column of labels. Rows are sampled by their position, so the rows of
    a haul are sampled together wherever they stand in the file.
    """

    def __init__(self, table: Table, spec: EffortTable, values: Sequence[str], locator: Locator) -> None:
        self._table = table
        self._position = [*locator.numeric, *locator.text]
        self._is_exact = getattr(spec, "type", "") in ("points", "lines")
        self._values = list(values)
        others = [name for name in table.columns if name and name not in (*values, *self._position)]
        self._distinguishing = [
            name for name in others if name == spec.date or _distinguishes(name) or _holds_times(table, name)
        ]
        self._labels = [name for name in others if name not in self._distinguishing and not names_catch(name)]
        self._labels.sort(key=lambda name: not _has_word(name, _SPECIES_WORDS))
        if (
            spec.once_per
            or isinstance(spec, AgencySource | PingSource)
            or getattr(spec, "type", "") == "ports"
        ):
            self._labels = []
        self._dates: list[str] = []
        self._limit = np.iinfo(np.uint64).max
        self._seen: list[pd.DataFrame] = []

    def add(self, rows: Rows) -> None:
        """Remember a sample of the rows, which is thinned as it grows."""
        if not self._labels:
            return
        lot = np.ascontiguousarray(rows.lon + np.pi * rows.lat, float).view(np.uint64) * _SCRAMBLE
        chosen = np.flatnonzero(lot <= self._limit)
        fields = {
            name: getattr(rows, name)[chosen] for name in ("line", "lon", "lat", "year", "month", "value")
        }
        self._seen.append(pd.DataFrame(fields | {"lot": lot[chosen]}))
        while sum(map(len, self._seen)) > _MOST_ROWS and self._limit:
            self._limit //= 4
            self._seen = [pd.concat(self._seen).loc[lambda seen: seen["lot"] <= self._limit]]

    def _cells(self, lines: Ints) -> pd.DataFrame:
        """The cells of some rows, by line. The table is read only as far as the last of them."""
        columns = list(dict.fromkeys([*self._distinguishing, *self._labels, *self._position]))
        parts = []
        for batch in self._table.batches(columns):
            rows = batch[np.isin(batch.lines, lines)]
            cells = {name: each(rows.columns[name], str.strip, object) for name in columns}
            parts.append(pd.DataFrame(cells, rows.lines))
            if len(batch.lines) and batch.lines[-1] >= lines.max():
                break
        return pd.concat(parts)

    def _repeats(self) -> tuple[str, list[str]] | None:
        """The column of labels for which over a fifth of the rows are repeats, and the columns of a haul."""
        seen = pd.concat(self._seen, ignore_index=True)
        groups = seen.groupby(["lon", "lat", "year", "month", "value"], sort=False).ngroup()
        shared = groups.duplicated(keep=False)
        if groups.duplicated().mean() <= _WARNING_SHARE:
            return None
        earliest = seen["line"][shared].groupby(groups).max().nsmallest(_MOST_PAIRS).index
        compared = groups.isin(earliest)
        cells = self._cells(seen["line"][compared].to_numpy()).loc[seen["line"][compared]]
        alike = [groups[compared].to_numpy(), *(cells[name].to_numpy() for name in self._distinguishing)]
        haul = cells.groupby(alike, sort=False).ngroup().to_numpy()
        haul_count = len(np.unique(haul))
        has_haul_column = any(_identifies(name, _HAUL_WORDS) for name in self._distinguishing)
        places = len(seen[compared].drop_duplicates(["lon", "lat"]))
        is_specific = bool(self._values) or bool(seen["month"].any())
        is_one_haul = has_haul_column or (self._is_exact and is_specific and 2 * places >= haul_count)
        for name in self._labels:
            labels = cells[name]
            if not _has_word(name, _SPECIES_WORDS) and not (
                is_one_haul and _are_labels(labels, may_be_small_numbers=has_haul_column)
            ):
                continue
            repeats = len(set(zip(haul, labels, strict=True))) - haul_count
            if repeats > 1 and repeats / len(cells) * shared.mean() > _WARNING_SHARE:
                return name, self._haul_columns(cells)
        return None

    def _haul_columns(self, cells: pd.DataFrame) -> list[str]:
        """The columns to suggest for `once_per`, under which a row with a blank counts on its own.

        A column with many blanks is left out if it is mostly blank, or if the others tell the hauls apart.
        A haul's number stands without the date and position only if it tells them apart too. Where no
        column numbers the hauls, rows with different effort are different hauls.
        """
        blank = {name: cells[name].map(is_blank).mean() for name in self._distinguishing}
        columns = [*(name for name in blank if blank[name] <= _MOSTLY_BLANK), *self._position]
        hauls = _count_hauls(cells, columns)
        for name in sorted(blank, key=lambda name: -blank[name]):
            others = [other for other in columns if other != name]
            is_needed = name in self._dates or _identifies(name, _HAUL_WORDS)
            if blank[name] > _FEW_BLANKS and not is_needed and _count_hauls(cells, others) == hauls:
                columns = others
        named = [name for name in columns if _identifies(name, _HAUL_WORDS | _TRIP_WORDS)]
        is_numbered = any(_has_word(name, _HAUL_WORDS) for name in named)
        if is_numbered and _count_hauls(cells, named) == hauls:
            return named
        return columns if is_numbered else [*columns, *self._values]

    def report(self, account: Account) -> None:
        """Warn if over a fifth of the rows repeat another species' haul."""
        self._dates = [one.column for one in account.reading if one.role in ("date", "year", "month", "day")]
        self._distinguishing += [name for name in self._labels if name in self._dates]
        self._labels = [name for name in self._labels if name not in self._dates]
        if sum(map(len, self._seen)) and (found := self._repeats()):
            column, keys = found
            account.facts["repeats"] = {"for_each": column, "once_per": keys}
            account.warn(
                warning(
                    "effort repeated for each species",
                    "the same effort is given at the same place and time for several values of '{column}', "
                    "so the fished cells are right but their summed effort is not; name the columns that "
                    "identify a haul, as in `once_per: [{keys}]`",
                    column=column,
                    keys=", ".join(name if name.isidentifier() else repr(name) for name in keys),
                )
            )


def _are_labels(cells: pd.Series, *, may_be_small_numbers: bool) -> bool:
    """Whether cells may be names or codes of species: they recur, and are not decimals, times or a count."""
    texts = cells.unique()
    if len(texts) == len(cells) or any(re.fullmatch(r"-?\d*[.,]\d+|.*\d:\d\d.*", text) for text in texts):
        return False
    return may_be_small_numbers or not all(re.fullmatch(r"\d{0,2}", text) for text in texts)


def at_origin(rows: Rows, grid: Grid, flagged: Flagged) -> None:
    """Flag exact positions at 0°, 0°, where the grid holds that point."""
    if rows.width is None and rows.geometry is None and grid.cell(0, 0) >= 0:
        flagged.add(rows.line[(rows.lon == 0) & (rows.lat == 0)])

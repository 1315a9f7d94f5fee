"""The measure of length that a cell or a header states: total, fork, precaudal or another."""

from __future__ import annotations

import re
from collections.abc import Mapping

from geo_easifish.common.text import plain
from geo_easifish.common.warnings import warning
from geo_easifish.readers.sources.parameters import Entry
from geo_easifish.readers.values.numbers import MISSING
from geo_easifish.readers.values.quantities import MEASURES, header_words
from geo_easifish.study.base import Key
from geo_easifish.study.document import Document
from geo_easifish.study.origin import StatedMeasure

#: The values of `length_measure`, by their abbreviations.
_NAMES = {"tl": "total", "fl": "fork", "pcl": "precaudal"}


def measure_in_cell(cell: str) -> str | None:
    """The measure that a cell names. One that `length_measure` does not offer keeps its abbreviation.

    >>> [measure_in_cell(cell) for cell in ("FL", "Total length", "CCL", "Lm")]
    ['fork', 'total', 'CCL', None]
    """
    words = [word for word in header_words(cell) if word not in ("length", "longitud", "cm")]
    kind = MEASURES.get("".join(words))
    return _NAMES.get(kind, kind.upper()) if kind else None


def measure_in_header(header: str) -> str | None:
    """The measure that a header names, if it names exactly one.

    SL is standard length only in brackets, since `SL50` is the length at 50% selectivity.

    >>> [measure_in_header(name) for name in ("l50_FL", "l_inf (cm, PCL)", "l50 (TL from FL)")]
    ['fork', 'precaudal', None]
    >>> [measure_in_header(name) for name in ("SL50", "l50 (SL)")]
    [None, 'SL']
    """
    usual = {MEASURES.get(word, "") for word in header_words(header)} & _NAMES.keys()
    bracketed = header_words(" ".join(re.findall(r"[(\[](.*?)[)\]]", header)))
    kinds = usual | {MEASURES[word] for word in bracketed if word in MEASURES}
    return next(_NAMES.get(kind, kind.upper()) for kind in kinds) if len(kinds) == 1 else None


def _row_measure(entry: Entry) -> str | None:
    """The measure in a parameter table's `length_type` column."""
    cell = entry.text("length_type", "length_measure")
    if cell is None or plain(cell) in MISSING:
        return None
    measure = measure_in_cell(cell)
    if measure is None:
        entry.source.account.warn(
            warning(
                "length measure not known",
                "the length type '{cell}' is not known, so it is not checked; write TL, FL or PCL",
                cell=cell,
            )
        )
    return measure


def species_measure(entry: Entry) -> str | None:
    """The `length_measure` that a row of a biology table gives its species."""
    measure = _row_measure(entry)
    return measure if measure in _NAMES.values() else None


def note_measures(document: Document, key: Key, lengths: Mapping[str, str], entry: Entry) -> None:
    """Record the measures that a row, and its columns' headers, state for each of the keys in `lengths`."""
    of_row = _row_measure(entry)
    for name, start in lengths.items():
        roles = entry.source.account.reading
        columns = [one.column for one in roles if one.role.startswith(start) and entry.cells.get(one.column)]
        for measure in dict.fromkeys([of_row, *map(measure_in_header, columns)]):
            if measure and columns:
                document.measures.append(StatedMeasure(str(key[1]), (*key, name), measure, entry.table.name))

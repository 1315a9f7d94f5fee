"""Warn where the lengths of one species are stated in different measures, such as total and fork length."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from geo_easifish.common.warnings import RunWarning, warning
from geo_easifish.errors import listing
from geo_easifish.study.base import Key
from geo_easifish.study.common import origin
from geo_easifish.study.origin import StatedMeasure, dotted
from geo_easifish.study.schema import Study

#: The keys of a species that are lengths.
_LENGTHS = ("l_inf", "l_max", "l0", "l50")


def _unstated_beside_table(study: Study, from_tables: set[Key]) -> Iterator[RunWarning]:
    """Warn where only a table states a species' measure, and the study gives some of its lengths itself."""
    for code, species in study.species.items():
        own = [name for name in species.given(*_LENGTHS) if ("species", code, name) not in from_tables]
        if own and ("species", code, "length_measure") in from_tables:
            found = warning(
                "length measure not stated",
                "the study gives {keys} with no measure, beside a table in {measure} length; if it is in "
                "that measure too, set `length_measure: {measure}`, and otherwise convert it",
                keys=listing(own),
                measure=str(species.length_measure),
            )
            yield found.about(code)


def measure_warnings(study: Study, in_length_files: Iterable[StatedMeasure]) -> Iterator[RunWarning]:
    """One warning for each species and file that states another measure than the species' own.

    A species with no `length_measure` is held to the first measure that one of its files states.
    """
    source = origin(study)
    from_tables = source.table_keys()
    yield from _unstated_beside_table(study, from_tables)
    in_tables = [stated for stated in source.measures if stated.key in from_tables]
    expected: dict[str, str | None] = {code: one.length_measure for code, one in study.species.items()}
    mixed: dict[tuple[str, str, str, bool], list[str]] = {}
    for stated in (*in_tables, *in_length_files):
        code = stated.species
        expected[code] = expected[code] or stated.measure
        if stated.measure != expected[code]:
            name = dotted(stated.key[2:] if stated.key[0] == "species" else stated.key)
            mixed.setdefault((code, stated.file, stated.measure, stated.key in from_tables), []).append(name)
    for (code, file, measure, is_table), names in mixed.items():
        remedy = "set `convert: [a, b]` on the file, for a + b × length"
        if is_table:
            remedy = "convert them in the table, or write the converted values in the study"
        found = warning(
            "another length measure",
            "it gives {keys} in {measure} length, which is used as if it were the species' {own} length; "
            "{remedy}",
            keys=listing(dict.fromkeys(names), 4),
            measure=measure,
            own=str(expected[code]),
            remedy=remedy,
        )
        yield found.about(file).about(code)

"""A species' parameters with their origins, from which a reader can rebuild its study."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from geo_easifish.common.arrays import Mask
from geo_easifish.common.formats import number
from geo_easifish.report.html import PageTable
from geo_easifish.report.wording import PARAMETERS, Statement, file_words, sentence_case, series, some_species
from geo_easifish.results import Results
from geo_easifish.spatial.region import SMALL_GRID
from geo_easifish.study.grid import ocean_of
from geo_easifish.study.notation import PrintedValue, as_yaml
from geo_easifish.study.schema import Study

_OCEANS = {
    "Pacific": "pac[ií]fi",
    "Indian": r"\b[ií]nd(ian|ien|ico|o)\b",
    "Atlantic": "atl[aá]nti|mediterr|carib|gulf of mexico",
}


@dataclass(frozen=True)
class SpeciesParameters:
    """What the template shows of one species' inputs."""

    biology: str
    """The measure of length and the source of the life history, in sentences."""
    tables: list[PageTable]
    rebuilding: str = ""
    """What a study made of these tables gives."""


@dataclass(frozen=True)
class DrawnOverlap:
    """A computed overlap that varies: its mean over the draws, and its 95% interval."""

    mean: float
    low: float
    high: float


def _is_elsewhere(words: str, here: str | None) -> bool:
    """Whether the words name some ocean, and not this one.

    >>> [_is_elsewhere(words, "Indian") for words in ("eastern Pacific", "Indo-Pacific", "worldwide")]
    [True, False, False]
    """
    named = {ocean for ocean, pattern in _OCEANS.items() if re.search(pattern, words, re.IGNORECASE)}
    return bool(here and named and here not in named)


def _region(results: Results) -> Mask | None:
    """The cells of the study's region, where its footprints are in memory to show them."""
    if not results.footprints or results.study.grid.lattice().size > SMALL_GRID:
        return None
    return next(iter(results.footprints.values()))["fished"].notnull().to_numpy()


def borrowed_biology(results: Results) -> dict[str, str]:
    """The species whose life history is from another ocean than the region's, each with that ocean."""
    study = results.study
    sources = {code: one.biology_source for code, one in study.species.items() if one.biology_source}
    here = ocean_of(study.grid, _region(results)) if sources else None
    return {code: one.ocean for code, one in sources.items() if one.ocean and _is_elsewhere(one.ocean, here)}


def borrowed_statement(results: Results) -> Iterator[Statement]:
    """The summary's one line on borrowed biology, if there is any."""
    if borrowed := borrowed_biology(results):
        oceans = series(dict.fromkeys(borrowed.values()))
        which = some_species(borrowed, len(results.study.species))
        yield Statement(f"The biology of {which} is borrowed from another ocean ({oceans}).")


def _biology(results: Results, code: str) -> str:
    study = results.study
    species = study.species[code]
    source = species.biology_source
    measure = species.length_measure
    sentences = [
        f"Lengths are {measure} length, in cm."
        if measure
        else "Lengths are in cm, and their measure (total, fork or precaudal) is not stated."
    ]
    if source and source.reference:
        sentences.append(f"The life history is from {source.reference.rstrip('.')}.")
    elif not study.tables.biology:
        sentences.append("The study names no source for the life history.")
    if ocean := borrowed_biology(results).get(code):
        sentences.append(f"It is borrowed from another ocean ({ocean}), and may not hold here.")
    elif source and source.ocean:
        sentences.append(f"The study gives its ocean as “{source.ocean}”.")
    if tables := [file_words(table.path) for _, table in study.tables if table]:
        sentences.append(f"A value whose origin is “table” is from {series(tables, 'or')}.")
    return " ".join(sentences)


def _shared(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each value of each parameter, with the fisheries that share it."""
    grouped = []
    for key, of_key in rows.groupby("parameter", sort=False):
        for (value, origin), same in of_key.groupby(["value", "origin"], sort=False):
            is_everywhere = 1 < len(same) == len(study.fisheries)
            names = "every fishery" if is_everywhere else ", ".join(same["fishery"])
            grouped.append((key, names, value, origin))
    return pd.DataFrame(grouped, columns=["parameter", "fishery", "value", "origin"])


def _shortened(value: str) -> str:
    """An estimate's numbers to five significant digits.

    >>> _shortened("{logistic: [91.3718261952, 0.0512345678]}")
    '{logistic: [91.372, 0.051235]}'
    """
    return re.sub(r"\d+\.\d{5,}(e[-+]\d+)?", lambda found: as_yaml(float(f"{float(found[0]):.5g}")), value)


def _table(caption: str, rows: pd.DataFrame) -> PageTable:
    """Rows of inputs.csv under readable headings. A value's comment gives its interval and its origin."""
    shown: list[tuple[str, ...]] = []
    for key, fisheries, text, source in rows[["parameter", "fishery", "value", "origin"]].to_numpy():
        value, comment, ends = PrintedValue.of(text, source)
        if key == "overlap" and source != "estimate":
            comment = "given, not computed"
        interval = "–".join(map(number, ends or ()))
        is_repeat = bool(shown) and shown[-1][1] == key
        name = "" if is_repeat else sentence_case(PARAMETERS.get(key.split(" ")[0], ""))
        value = _shortened(value) if source == "estimate" else value
        shown.append((name, key, fisheries, value, interval, f"{source}: {comment}" if comment else source))
    table = pd.DataFrame(shown, columns=["Parameter", "Key", "Fisheries", "Value", "95% of draws", "Origin"])
    empty = [column for column in ("Fisheries", "95% of draws") if not table[column].any()]
    return PageTable(caption, table.drop(columns=empty))


def overlaps_in_draws(results: Results, code: str) -> dict[str, DrawnOverlap]:
    """By fishery, the overlaps of a species' main range that vary over the draws."""
    if "inputs" not in results.tables:
        return {}
    inputs = results.tables["inputs"]
    rows = inputs[(inputs["species"] == code) & (inputs["parameter"] == "overlap")]
    printed = {row.fishery: PrintedValue.of(str(row.value), str(row.origin)) for row in rows.itertuples()}
    return {
        str(name): DrawnOverlap(float(one.value), *one.interval)
        for name, one in printed.items()
        if one.interval
    }


def _rebuilding(results: Results, code: str) -> str:
    """The ratios that a study of the printed values gives, or why no such study can be written."""
    study = results.study
    if study.mortality == "effort" or study.species[code].size_ranges:
        what = "An exposure" if study.mortality == "effort" else "An overlap for some lengths only"
        return f"{what} has no key in a study file, so rebuilding this species needs its maps too."
    rows = results.tables.get("rebuilt", pd.DataFrame({"species": []}))
    rows = rows[rows["species"] == code]
    if rows.empty:
        return ""
    row = rows.iloc[0]
    direct = f" (direct: {number(row['f_ratio_direct'])})" if "f_ratio_direct" in row else ""
    return (
        f"A study of these values gives a status quo ratio of {number(row['f_ratio'])}{direct}. It holds "
        "each overlap at its mean, whereas the results above let the overlaps vary together over the draws."
    )


def species_parameters(results: Results, code: str) -> SpeciesParameters:
    """The life history and the parameters by fishery. Results without `inputs` have no tables."""
    study = results.study
    if "inputs" not in results.tables:
        return SpeciesParameters(_biology(results, code), [])
    inputs = results.tables["inputs"]
    is_own = inputs["species"] == code
    has_fishery = inputs["fishery"] != ""
    parts = {
        f"{code}: life history": inputs[is_own & ~has_fishery],
        f"{code}: susceptibility, by fishery": _shared(study, inputs[is_own & has_fishery]),
        "The fisheries' own keys, for all species": _shared(
            study, inputs[(inputs["species"] == "") & has_fishery]
        ),
    }
    tables = [_table(caption, rows) for caption, rows in parts.items() if len(rows)]
    return SpeciesParameters(_biology(results, code), tables, _rebuilding(results, code))

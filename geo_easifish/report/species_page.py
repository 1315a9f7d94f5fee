"""One species' section of the report: everything about it in one place."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from geo_easifish.common.formats import file_names, number
from geo_easifish.common.warnings import RunWarning
from geo_easifish.engine import findings
from geo_easifish.plots.figure import Figure
from geo_easifish.report import curves, headlines, levels
from geo_easifish.report.firmness import crossing_choices, rank_spans
from geo_easifish.report.html import PageTable
from geo_easifish.report.known_facts import gains_table, given_facts
from geo_easifish.report.parameters import (
    DrawnOverlap,
    SpeciesParameters,
    overlaps_in_draws,
    species_parameters,
)
from geo_easifish.report.pictures import kind_of
from geo_easifish.report.range_evidence import RangeEvidence, evidence, evidence_text, limits_text
from geo_easifish.report.range_sources import range_fact, range_files
from geo_easifish.report.ranking import Ranking, anchor, ranked, scenario_ranking
from geo_easifish.report.remarks import Remark, remarks
from geo_easifish.report.warning_kinds import WarningKind
from geo_easifish.report.wording import percent, series
from geo_easifish.results import Results
from geo_easifish.study.scenarios import STATUS_QUO

_MAPS = ("range", "missed", "population", "catch")
_OF_A_RANGE = ("range", "missed", "psi")
_OF_A_SPECIES = ("scenarios", "phase", "recruit", "selectivity", "reliability")


@dataclass(frozen=True)
class Fact:
    """A line under a species' name."""

    name: str
    text: str


@dataclass(frozen=True)
class FisheryRow:
    """What one fishery does to the species under the status quo."""

    name: str
    pen: curves.Pen
    overlap: str
    """On the map at the best ψ, or as the study gives it."""
    drawn_overlap: str
    """Over the draws, where it varies."""
    impact: str
    deaths: str
    """Its share of the deaths, where the study gives them."""
    cost: str
    """The SPR that stopping it alone would regain, where the level is known."""
    swept: str
    """Under `mortality: effort`: the km² that one unit of effort clears."""
    swept_at_flip: str


@dataclass(frozen=True)
class OwnWarning:
    """A warning without its remedy, which the report gives once in its list of warnings."""

    cause: str
    kind: int
    """Its position among the report's warnings, from 1."""


@dataclass(frozen=True)
class SpeciesPage:
    """What the template shows of one species."""

    code: str
    name: str
    anchor: str
    is_known: bool
    """Whether its level of fishing is known."""
    given: str
    """The facts that the study gives under `known`."""
    gains: PageTable | None
    facts: list[Fact]
    evidence: list[Fact]
    """For each range: its test or the lack of one, and the limits on AUC and TSS."""
    range_files: list[str]
    """The files that its ranges were made from and tested on."""
    fisheries: list[FisheryRow]
    maps: list[Figure]
    charts: list[curves.Chart]
    scenarios: Ranking
    remarks: list[str]
    warnings: list[OwnWarning]
    parameters: SpeciesParameters
    more: list[Figure]
    """The other figures, which the page folds away or links to."""


def _own(results: Results, table: str, label: str) -> pd.DataFrame:
    rows = results.tables.get(table, pd.DataFrame({"species": []}))
    return rows[rows["species"] == label]


def _evidence_fact(results: Results, one: RangeEvidence) -> Fact:
    name = "Evidence for the range" if one.label == one.species else f"Evidence for {one.label}"
    return Fact(name, f"{evidence_text(one)} {limits_text(results, one.label)}".strip())


def _bearable(share: str, fishing: str) -> str:
    if share == levels.UNFISHED:
        return "No fishery kills it."
    if share == levels.UNDEFINED:
        return "No share can be given, because its mean ratio is infinite."
    return f"{share} of {fishing}." if share.endswith("%") else f"{share} {fishing}."


def _facts(results: Results, base: pd.Series, ranges: Sequence[RangeEvidence]) -> Iterator[Fact]:
    code = base["species"]
    is_known = code in levels.known_levels(results.vulnerability)
    fishing = "today's fishing" if is_known else "the assumed fishing"
    if span := rank_spans(results).get(code):
        yield Fact("Rank", f"{span} of {len(results.study.species)}, over the choices tried.")
    yield Fact("Could bear", _bearable(levels.bearable_share(results, base), fishing))
    if is_known:
        category = base[levels.level_column(results, "status")]
        yield Fact("Category", f"At the known level, EASI-Fish calls it “{category}”.")
    else:
        choices = crossing_choices(results).get(code)
        doubt = f" Whether its ratio is above 1 depends on {series(choices)}." if choices else ""
        yield Fact(
            "Category",
            f"Under the assumed fishing, EASI-Fish calls it “{base['status']}”, and "
            f"{percent(base['p_most_vulnerable'])} of draws are “most vulnerable”. "
            f"That is not its stock's status.{doubt}",
        )
    if "swept_multiplier_flip" in base and (flip := number(base["swept_multiplier_flip"])):
        yield Fact("Swept area", f"The category flips if every swept area is multiplied by {flip}.")
    for one in ranges:
        yield Fact("Range" if one.label == code else one.label, range_fact(results, one.label))
    if len(drivers := _own(results, "drivers", code)) and len(
        shares := headlines.uncertainty_shares(drivers)
    ):
        yield Fact("Uncertainty", f"It comes most from {headlines.with_shares(shares)}.")


def _drawn_overlap(overlap: DrawnOverlap) -> str:
    """The mean, with its 95% interval if that is at least one percentage point wide."""
    is_wide = overlap.high - overlap.low >= 0.01
    return percent(overlap.mean) + (f" ({100 * overlap.low:.0f}–{overlap.high:.0%})" if is_wide else "")


def _fisheries(results: Results, code: str) -> list[FisheryRow]:
    rows = _own(results, "mortality", code)
    rows = rows[rows["scenario"] == STATUS_QUO]
    overlaps = _own(results, "overlap", code)
    best = {
        row["fishery"]: percent(row["overlap"]) + (", given" if row["at"] == "given" else "")
        for row in overlaps.to_dict("records")
        if row["at"] in ("best", "given")
    }
    drawn = {name: _drawn_overlap(one) for name, one in overlaps_in_draws(results, code).items()}
    is_known = code in levels.known_levels(results.vulnerability)
    has_deaths = code in levels.known_deaths(results)
    return [
        FisheryRow(
            name=row["fishery"],
            pen=curves.pen(results, row["fishery"]),
            overlap=best.get(row["fishery"], ""),
            drawn_overlap=drawn.get(row["fishery"], ""),
            impact=percent(row["impact_share"]) if row["f"] else "0%",
            deaths=percent(row["deaths_share"]) if has_deaths else "",
            cost=levels.spr_text(row["spr_lost"]) if is_known else "",
            swept=number(row.get("swept_km2")),
            swept_at_flip=number(row.get("swept_km2_flip")),
        )
        for _, row in findings.ranked_fisheries(rows).iterrows()
    ]


def species_of_files(results: Results) -> dict[str, list[str]]:
    """For each file that was read for some species, those species."""
    readers: dict[str, list[str]] = {}
    for entry in results.record["rows"]:
        for code in results.study.species:
            if entry["source"].startswith(f"species.{code}."):
                readers.setdefault(entry["file"], []).append(code)
    return {file: list(dict.fromkeys(codes)) for file, codes in readers.items()}


def _of_other_readings(results: Results, code: str) -> set[str]:
    """The warnings that a shared file gave only when it was read for another species."""
    own = set[str]()
    others = set[str]()
    for entry in results.record["rows"]:
        if entry["source"].startswith(f"species.{code}."):
            own.update(entry["warnings"])
        elif entry["source"].startswith("species."):
            others.update(entry["warnings"])
    return others - own


def _is_about(warning: RunWarning, names: Collection[str]) -> bool:
    """Whether one of `names` is among the warning's subjects or figures.

    A subject may qualify the name, as "FAL in 'longline'" does, and a figure may list several names.
    """
    if any(f" {name} " in f" {subject} " for name in names for subject in warning.subjects):
        return True
    texts = [figure for figure in warning.figures.values() if isinstance(figure, str)]
    items = [item for text in texts for item in text.replace(" and ", ", ").split(", ")]
    return any(item in names for item in (*texts, *items))


def _warnings(
    code: str, names: Collection[str], kinds: Sequence[WarningKind], left_out: Collection[str]
) -> Iterator[OwnWarning]:
    """The warnings about a species, without their remedies. `names` are its code, ranges and files."""
    for position, kind in enumerate(kinds, 1):
        for one in kind.members:
            if _is_about(one, names) and str(one) not in left_out:
                subjects = tuple(subject for subject in one.subjects if subject != code)
                cause = replace(one, subjects=subjects, wording=one.wording.rsplit("; ", 1)[0])
                yield OwnWarning(str(cause), position)


def _own_remarks(code: str, found: Sequence[Remark]) -> Iterator[str]:
    """The items of the study's remarks that are about one species."""
    starts = (f"{code}: ", f"{code}, under '")
    for remark in found:
        yield from (f"{item}." for item in remark.items if item.startswith(starts))


def _figure_names(results: Results, code: str, labels: Sequence[str]) -> set[str]:
    names = {f"{kind}_{file_names(results.study.species)[code]}" for kind in _OF_A_SPECIES}
    by_kind = dict.fromkeys(_OF_A_RANGE, file_names(results.ranges))
    by_kind["catch"] = file_names(results.expected_catch)
    by_kind["population"] = file_names(results.densities)
    for kind, stems in by_kind.items():
        names |= {f"{kind}_{stems[label]}" for label in (code, *labels) if label in stems}
    return names


def species_pages(
    results: Results, figures: Sequence[Figure], kinds: Sequence[WarningKind]
) -> Iterator[SpeciesPage]:
    """Each species' section, the most vulnerable first."""
    files = species_of_files(results)
    found = remarks(results.vulnerability)
    known = levels.known_levels(results.vulnerability)
    every_range = evidence(results).values()
    for _, base in ranked(results.vulnerability).iterrows():
        code = base["species"]
        rows = _own(results, "vulnerability", code)
        ranges = [one for one in every_range if one.species == code]
        labels = [one.label for one in ranges]
        names = _figure_names(results, code, labels)
        own = [figure for figure in figures if figure.name in names]
        own_files = [file for file, codes in files.items() if code in codes]
        fisheries = _fisheries(results, code)
        charts = [curves.selectivity_chart(results, code, [row.name for row in fisheries])]
        for label in labels:
            charts += curves.psi_charts(results, label, _own(results, "psi_curve", label))
        yield SpeciesPage(
            code=code,
            name=results.study.species[code].name or "",
            anchor=anchor(code),
            is_known=code in known,
            given=given_facts(results, code),
            gains=gains_table(results, rows) if code in known else None,
            facts=list(_facts(results, base, ranges)),
            evidence=[_evidence_fact(results, one) for one in ranges],
            range_files=[text for label in labels for text in range_files(results, label)],
            fisheries=fisheries,
            maps=[figure for figure in own if kind_of(figure) in _MAPS],
            charts=charts,
            scenarios=scenario_ranking(rows),
            remarks=list(_own_remarks(code, found)),
            warnings=list(
                _warnings(code, {code, *labels, *own_files}, kinds, _of_other_readings(results, code))
            ),
            parameters=species_parameters(results, code),
            more=[figure for figure in own if kind_of(figure) not in _MAPS],
        )

"""What is known of each range's quality, in words. Only a range with a `test` is called tested."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from geo_easifish.report.remarks import (
    DISPUTED_RANGES,
    MISSING_RANGES,
    MOST_CATCH,
    UNSUPPORTED_RANGES,
    Remark,
)
from geo_easifish.report.wording import Statement, percent, series
from geo_easifish.results import Results
from geo_easifish.study.ranges import SdmSettings
from geo_easifish.study.schema import named_ranges, sdm_settings

#: Where more ranges than this are untested, the summary gives only their number.
_MOST_NAMED = 4
_ENVELOPE = (
    "It is a broad envelope of the water that suits the species. Sightings often cannot tell such a range "
    "from chance, and only catches can test it."
)


@dataclass(frozen=True)
class HeldShares:
    """A range's row of range_tests.csv."""

    catch: float
    effort: float
    auc: float
    is_fitted: bool

    def __str__(self) -> str:
        auc = "" if pd.isna(self.auc) else f" (AUC {self.auc:.2f})"
        return f"{percent(self.catch)} of the catch and {percent(self.effort)} of the effort{auc}"


@dataclass(frozen=True)
class RangeEvidence:
    """How one range did in cross-validation on its records, and in its test."""

    label: str
    species: str
    is_given: bool
    is_like_chance: bool
    """Whether its `range_skill` is `unsupported`."""
    test: HeldShares | None
    is_envelope: bool = False
    """Whether its ψ is the oceanic recipe's, which holds nine tenths of the records."""

    @property
    def misses_catch(self) -> bool:
        """Whether it holds under half of its test's catch."""
        return self.test is not None and self.test.catch < MOST_CATCH

    @property
    def is_disputed(self) -> bool:
        """Whether it holds most of its test's catch, though cross-validation cannot tell it from chance."""
        return self.is_like_chance and self.test is not None and not self.misses_catch

    @property
    def is_unsupported(self) -> bool:
        """Whether cross-validation cannot tell it from chance, and no test says otherwise."""
        return self.is_like_chance and not self.is_disputed

    @property
    def verdict(self) -> str:
        """A few words for a table's cell."""
        if self.test is None:
            if self.is_like_chance:
                return "unsupported; untested"
            return "given; untested" if self.is_given else "separates records from background; untested"
        tested = "test not independent" if self.test.is_fitted else "tested"
        return f"{tested}; no better than chance on its records" if self.is_like_chance else tested


def evidence(results: Results) -> dict[str, RangeEvidence]:
    """The evidence for each range of the run, by its label."""
    if "ranges" not in results.tables:
        return {}
    tests = {
        row["species"]: HeldShares(row["catch_held"], row["effort_held"], row["auc"], bool(row["is_fitted"]))
        for row in results.tables.get("range_tests", pd.DataFrame()).to_dict("records")
    }
    rows = {row["species"]: row for row in results.tables["ranges"].to_dict("records")}
    return {
        named.label: RangeEvidence(
            label=named.label,
            species=named.species,
            is_given=not named.spec.occurrences,
            is_like_chance=rows[named.label].get("range_skill") == "unsupported",
            test=tests.get(named.label),
            is_envelope=named.spec.psi == "tenth_percentile",
        )
        for named in named_ranges(results.study)
        if named.label in rows
    }


def evidence_table(results: Results) -> pd.DataFrame:
    """A row for each range: its test's figures where any range has a test, and the evidence in words."""
    found = evidence(results)
    table = pd.DataFrame({"species": list(found)})
    if "range_tests" in results.tables:
        tests = results.tables["range_tests"][["species", "catch_held", "effort_held", "auc"]]
        table = table.merge(tests, "left", "species")
    return table.assign(evidence=[one.verdict for one in found.values()])


def evidence_text(one: RangeEvidence) -> str:
    """The sentences on a species' page that say how far its range can be trusted."""
    if one.test is None:
        if one.is_given:
            return "The range is given, and is untested."
        if one.is_like_chance:
            text = "The range is no better than chance on its own records, and is untested, so its overlaps "
            return f"{text}and rank are unsupported. {_ENVELOPE * one.is_envelope}".strip()
        return "The range separates records from background, and is untested on catches."
    text = f"Tested on catches that were not fitted, the range holds {one.test}."
    if one.test.is_fitted:
        text = f"The range holds {one.test}. Those catches were also fitted, so the test is not independent."
    if one.is_like_chance:
        text += " On its own records it is no better than chance"
        text += ", so its overlaps and rank are unsupported." if one.is_unsupported else "."
    return text


def limits_text(results: Results, label: str) -> str:
    """Whether a member of a fitted range passed the limits on AUC and TSS. A given range has no such line."""
    table = results.tables["ranges"].set_index("species")
    is_met = table["meets_auc_tss"][label] if "meets_auc_tss" in table else None
    if is_met is None or pd.isna(is_met):
        return ""
    spec = next(named.spec for named in named_ranges(results.study) if named.label == label)
    settings = sdm_settings(results.study, spec)
    papers = SdmSettings()
    whose = (
        "EASI-Fish papers'"
        if (settings.min_auc, settings.min_tss) == (papers.min_auc, papers.min_tss)
        else "study's"
    )
    limits = f"the {whose} limits, AUC {settings.min_auc:g} and true skill statistic {settings.min_tss:g}"
    return f"{'At least one' if is_met else 'None'} of its models passes both of {limits}."


def species_notes(results: Results) -> dict[str, str]:
    """A few words beside the name of each species whose range is unsupported or misses most of a catch."""
    found = evidence(results).values()
    notes = {one.species: "misses catch" for one in found if one.misses_catch}
    return notes | {one.species: "unsupported" for one in found if one.is_unsupported}


def range_remarks(results: Results) -> Iterator[Remark]:
    """For the terminal and the stages' pages: the ranges that are in doubt, and those that are untested."""
    found = evidence(results).values()
    groups = {
        MISSING_RANGES: [f"{one.label}: {one.test}" for one in found if one.misses_catch],
        UNSUPPORTED_RANGES: [one.label for one in found if one.is_unsupported],
        DISPUTED_RANGES: [f"{one.label}: {one.test}" for one in found if one.is_disputed],
        "These tests are not independent, because their catches were also fitted.": [
            one.label for one in found if one.test and one.test.is_fitted
        ],
    }
    yield from (Remark(text, items) for text, items in groups.items() if items)
    untested = [one for one in found if one.test is None and not one.is_like_chance]
    if fitted := series(one.label for one in untested if not one.is_given):
        yield Remark(f"For {fitted}, the range separates records from background, and is untested.", [])
    if given := series(one.label for one in untested if one.is_given):
        yield Remark(f"For {given}, the range is given, and is untested.", [])


def range_doubts(results: Results) -> list[Statement]:
    """The same for the summary page, as one statement, since that page has few lines to spare."""
    found = evidence(results).values()
    doubts = []
    details = []
    if missing := series(one.label for one in found if one.misses_catch):
        doubts.append(f"The range holds under half of its test's catch for {missing}.")
    if unsupported := series(one.label for one in found if one.is_unsupported):
        doubts.append(f"The range is unsupported (no better than chance) for {unsupported}.")
    envelopes = [one.label for one in found if one.is_envelope and one.is_like_chance and one.test is None]
    if envelopes:
        details.append(
            f"For {series(envelopes)} it is an untested, broad envelope, which only catches can test."
        )
    if disputed := series(one.label for one in found if one.is_disputed):
        details.append(
            f"For {disputed} the range is no better than chance on its records, "
            "but holds most of its test's catch."
        )
    if refitted := series(one.label for one in found if one.test and one.test.is_fitted):
        details.append(f"The test is not independent for {refitted}.")
    untested = [one.label for one in found if one.test is None]
    if len(untested) > _MOST_NAMED:
        details.append(f"{len(untested)} of the {len(found)} ranges are untested.")
    elif others := series(label for label in untested if label not in envelopes):
        details.append(f"The range is untested for {others}.")
    if not doubts and details:
        doubts.append(details.pop(0))
    return [Statement(" ".join(doubts), " ".join(details))] if doubts else []

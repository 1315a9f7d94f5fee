"""The summary claims only what the method can know, and tells bad news."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest

import geo_easifish as ef
from geo_easifish.common.warnings import warning
from geo_easifish.engine import findings
from geo_easifish.report import catalogue, firmness, headlines, levels, page, summary
from tests.helpers import SHARK, assess


def sharks(entries, **keys):
    """A species for each entry, in the one fishery LL."""
    species = {code: SHARK | {"l0": 48, "fisheries": {"LL": entry}} for code, entry in entries.items()}
    study = {"draws": 1, "fisheries": {"LL": {}}, "species": species} | keys
    return ef.run(ef.Study.model_validate(study), cache=False, workers=1)


def page_text(results):
    body = page.report(results, catalogue.previews(results), [], {}).split("<body>")[1]
    return " ".join(re.sub("<[^>]+>", " ", body).split())


def terminal_text(results):
    lead, table, remarks = summary.terminal_summary(results, "run")
    return " ".join([*lead, table.to_string(), *(remark.text for remark in remarks)])


def with_variants(results, rows):
    """`rows` gives, for each variant, each species' ratio, costliest fishery and best scenario."""
    table = pd.DataFrame(
        [(variant, code, *answers) for variant, own in rows.items() for code, answers in own.items()],
        columns=["variant", "species", "f_ratio", "costliest_fishery", "best_scenario"],
    )
    table["rank"] = table.groupby("variant")["f_ratio"].rank(ascending=False, method="min")
    return dataclasses.replace(results, tables=results.tables | {"robustness": table})


@pytest.fixture(scope="module")
def harmful():
    """Releasing all with a mortality of 0.55 helps two species, and harms one that already had 0.05."""
    entries = {code: {"overlap": 0.6, "pcm": pcm} for code, pcm in (("AAA", 1), ("BBB", 1), ("CCC", 0.05))}
    return sharks(entries, scenarios={"release all": [{"fisheries": ["LL"], "pcm": 0.55}]})


def test_the_species_that_a_scenario_harms_is_named_everywhere(harmful):
    for text in (page_text(harmful), terminal_text(harmful)):
        assert "“release all” makes CCC worse." in text
        assert "That puts CCC into the category “most vulnerable”." in text
        assert "“release all” always helps most for AAA and BBB." in text
    (found,) = findings.harm_warnings(harmful.vulnerability)
    assert found.subjects == ("scenario 'release all'",)
    assert found.figures == {"species": "CCC", "category": "most vulnerable"}


def one_scenario(published, direct):
    columns = {
        "scenario": ["status quo", "a"],
        "species": "X",
        "f_ratio": published,
        "f_ratio_direct": direct,
    }
    statuses = dict.fromkeys(["status", "status_direct", "status_median"], "most vulnerable")
    return pd.DataFrame(columns | statuses | {"f_ratio_median": [2, 3]})


@pytest.mark.parametrize(
    ("published", "direct", "rises"),
    [
        ([2, 1.5], [4, 5], [0.25]),
        ([2, 3], [4, 3], [0.5]),
        ([2, 2.001], [4, 4.001], []),
        ([0, 0], [0, 0], []),
        ([0, 0.1], [0, 0.1], [np.inf]),
        ([np.inf, np.inf], [np.inf, np.inf], [0.5]),
    ],
)
def test_harm_is_a_rise_by_either_convention_beyond_rounding(published, direct, rises):
    assert [harm.rise for harm in findings.harms(one_scenario(published, direct))] == rises


def test_a_move_by_one_convention_alone_names_it():
    table = one_scenario([2, 3], [0.5, 1.5]).assign(status_direct=["least vulnerable", "most vulnerable"])
    assert findings.harms(table) == [findings.Harm("a", "X", 2, "most vulnerable", "direct")]


def test_a_closures_own_warning_is_not_repeated():
    table = one_scenario([2, 3], [2, 3])
    earlier = [warning("closure raises catch", "the catch rises").about("scenario 'a'")]
    assert [one.kind for one in findings.harm_warnings(table)] == ["scenario raises ratio"]
    assert list(findings.harm_warnings(table, earlier)) == []


def test_an_assumed_level_gives_no_spr_and_says_so_once(harmful):
    for text in (page_text(harmful), terminal_text(harmful)):
        assert text.count("The ratios rank, and do not measure") == 1
        assert "SPR" not in text
        assert "regain " not in text
        assert text.index("The ratios rank") < text.index("What is firm") < text.index("category")


@pytest.mark.parametrize(
    ("ratio", "share"),
    [(4, "25%"), (40, "2.5%"), (0.8, "125%"), (0.25, "4.0 times"), (0, "not fished"), (np.inf, "undefined")],
)
def test_the_bearable_share_is_one_over_the_direct_ratio(harmful, ratio, share):
    assert levels.bearable_share(harmful, pd.Series({"f_ratio": 7, "f_ratio_direct": ratio})) == share


@pytest.fixture(scope="module")
def six():
    fleets = {"LL": {"overlap": 0.5}, "PS": {"overlap": 0.1}}
    species = {code: SHARK | {"fisheries": fleets} for code in "ABCDEF"}
    scenarios = {f"stop {name}": [{"fisheries": name, "season": 0}] for name in fleets}
    study = {"draws": 1, "fisheries": {"LL": {}, "PS": {}}, "species": species, "scenarios": scenarios}
    return ef.run(ef.Study.model_validate(study), cache=False, workers=1)


def answers(ratios, **others):
    return {
        code: (ratio, *others.get(code, ("LL", "stop LL")))
        for code, ratio in zip("ABCDEF", ratios, strict=True)
    }


def test_what_holds_is_told_apart_from_what_a_choice_decides(six):
    variants = {
        "published": answers([6, 5, 4, 3, 2, 1], F=("PS", "stop LL")),
        "direct": answers([6, 5, 4, 3, 2, 1]),
        "fill": answers([5, 3, 6, 4, 2, 1], E=("LL", "stop PS")),
    }
    found = firmness.conclusions(with_variants(six, variants))
    assert list(map(str, found.firm)) == [
        "A is always among the 2 highest-ranked of the 6 species.",
        "The fishery “LL” always does the most harm to 5 of 6 species. This rests on assumed shares.",
        "The measure “stop LL” always helps most for 5 of 6 species.",
    ]
    assert list(map(str, found.open)) == [
        "B and C are in the top 2 under some choices only. "
        "It depends on how effort reported in large cells is spread.",
        "Which fishery does the most harm is open for F. It depends on the formula for mortality.",
        "Which measure helps most is open for E. It depends on how effort reported in large cells is spread.",
    ]


def test_a_group_that_always_fills_the_top_is_named_whole(six):
    variants = {"direct": answers([6, 5, 4, 3, 2, 1]), "low psi": answers([5, 4, 6, 3, 2, 1])}
    found = firmness.conclusions(with_variants(six, variants))
    assert str(found.firm[0]) == "A, C and B are always the 3 highest-ranked of the 6 species."
    assert found.open[0].detail == "C moves by as many as 2 places, chiefly with where each range ends."


@pytest.mark.parametrize(
    ("ratios", "claim"),
    [
        ([np.inf, np.inf, np.inf, 3, 2, 1], "A, B and C are always the 3 highest-ranked"),
        ([np.inf] * 6, "No species is always ahead of the rest."),
        ([0] * 6, "No species is always ahead of the rest."),
    ],
)
def test_ties_claim_no_order(six, ratios, claim):
    assert claim in page_text(with_variants(six, dict.fromkeys(["published", "direct"], answers(ratios))))


def test_without_variants_nothing_is_called_firm(six):
    tables = {name: table for name, table in six.tables.items() if name != "robustness"}
    text = page_text(dataclasses.replace(six, tables=tables))
    assert "The fishery “LL” does the most harm to all 6 species." in text
    assert "none of this is known to be firm" in text
    assert "always" not in text


@pytest.mark.parametrize("mortality", ["published", "direct"])
def test_a_known_species_shows_its_gains_beside_its_facts(mortality):
    """With no fishing the SPR is 1, so from 0.25 the gain is 0.75."""
    known = {"spr": 0.25, "deaths": {"LL": 3000, "PS": 1000}}
    fleets = {"LL": {"overlap": 0.5}, "PS": {"overlap": 0.5}}
    results = assess(fleets, {"known": known}, mortality=mortality, scenarios={"stop": [{"season": 0}]})
    text = page_text(results)
    assert "(known level)" in text
    assert (
        "fishing leaves) as 0.25. The study gives the deaths by fishery as 3,000 in LL and 1,000 in PS."
        in text
    )
    assert "stop 1.00 1.00 to 1.00 +0.750 +0.750 to +0.750" in text
    assert "(75% of deaths)" in text
    assert "do not measure" not in text
    assert "What to measure next" not in [headline.title for headline in headlines.headlines(results)]
    assert summary.answer(results)["Known SPR"].item() == "0.25"

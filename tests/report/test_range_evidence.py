"""Only a range with a test is called tested, and bad news about a range reaches the first page."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import geo_easifish as ef
from geo_easifish.export.rasters import member_bands
from geo_easifish.report import catalogue, explorer, page, range_evidence, remarks, summary
from tests.helpers import SHARK, small_study


@pytest.fixture(scope="module")
def untested(tmp_path_factory):
    return ef.run(small_study(tmp_path_factory.mktemp("study"), draws=1), cache=False, workers=1)


def with_test(results, catch_held, is_fitted=False, **facts):
    """A made-up test of FAL, whose catch is even over the 100 cells. `facts` join ranges.csv."""
    test = {"species": ["FAL"], "psi": 0.7, "catch_held": catch_held, "effort_held": 0.25, "auc": 0.61}
    curve = results.tables["psi_curve"]
    tables = {
        "range_tests": pd.DataFrame(test).assign(is_fitted=is_fitted),
        "ranges": results.tables["ranges"].assign(**facts),
        "psi_curve": curve.assign(catch_held=1 - curve["psi"] / 2, effort_held=1 - curve["psi"]),
    }
    fal = results.ranges["FAL"]
    catch = xr.full_like(fal["probability"], 0.01)
    fal = fal.assign(test_catch=catch, missed_catch=catch.where(fal["probability"] < 0.65, 0))
    return dataclasses.replace(results, tables=results.tables | tables, ranges={"FAL": fal})


def texts(results):
    """The summary, the species' section, and the terminal."""
    html = page.report(results, catalogue.previews(results), [], {}).replace("&#39;", "'")
    parts = [html.split(start)[1].split("</section>")[0] for start in ('id="answer"', 'class="species"')]
    _, table, notes = summary.terminal_summary(results, "run")
    return *(re.sub("<[^>]+>", "", part) for part in parts), " ".join([table.to_string(), *map(str, notes)])


def test_a_given_range_is_untested_everywhere(untested):
    for text in texts(untested):
        assert "untested" in text
        assert not re.search(r"\b[Tt]ested (on catches|range)", text)


def test_a_fitted_range_with_no_test_is_not_praised():
    fitted = range_evidence.RangeEvidence("FAL", "FAL", is_given=False, is_like_chance=False, test=None)
    assert range_evidence.evidence_text(fitted).endswith(
        "separates records from background, and is untested on catches."
    )


@pytest.mark.parametrize(("held", "is_named"), [(0.49, True), (0.5, False)])
def test_a_range_that_holds_under_half_of_the_catch_is_named(untested, held, is_named):
    first, species, terminal = texts(with_test(untested, held))
    assert ("under half of its test's catch for FAL" in first) == is_named
    assert ("(misses catch)" in first) == ("(misses catch)" in terminal) == is_named
    assert f"holds {held:.0%} of the catch and 25% of the effort (AUC 0.61)" in species
    assert "untested" not in first + species + terminal


def test_a_test_that_was_fitted_says_that_it_is_not_independent(untested):
    for text in texts(with_test(untested, 0.9, is_fitted=True)):
        assert "not independent" in text
        assert "Tested on catches" not in text


def test_an_unsupported_range_that_holds_the_catch_shows_both_facts(untested):
    for text in texts(with_test(untested, 0.9, range_skill="unsupported")):
        assert "no better than chance" in text
        assert "most of its test's catch" in text or "90% of the catch" in text
        assert "unsupported" not in text
    for text in texts(with_test(untested, 0.2, range_skill="unsupported")):
        assert "unsupported" in text


@pytest.mark.parametrize("held", [0.2, 0.9])
def test_a_leader_whose_range_is_in_doubt_is_not_firm(tmp_path, held):
    mapped = SHARK | {"range": {"raster": "range.tif", "psi": 0.7}}
    rare = SHARK | {"fisheries": {"hooks": {"overlap": 0.01}, "nets": {"overlap": 0}}}
    results = ef.run(
        small_study(tmp_path, draws=1, species={"FAL": mapped, "X": rare}), cache=False, workers=1
    )
    first, _, _ = texts(with_test(results, held))
    assert ("FAL is always the highest-ranked" in first) == (held > 0.5)
    assert ("rests on the range of FAL" in first.partition("What is not firm")[2]) == (held < 0.5)


@pytest.mark.parametrize(("is_met", "start"), [(True, "At least one"), (False, "None")])
def test_the_limits_are_a_line_on_the_species_page(untested, is_met, start):
    _, species, _ = texts(with_test(untested, 0.9, meets_auc_tss=is_met))
    assert f"{start} of its models passes both of the EASI-Fish papers' limits, AUC 0.8 and" in species


def test_the_sdm_table_and_the_explorer_give_both_shares(untested):
    results = with_test(untested, 0.4)
    row = summary.short_table(results, "sdm").iloc[0]
    assert row[["catch_held", "effort_held", "auc", "evidence"]].tolist() == [0.4, 0.25, 0.61, "tested"]
    held = explorer.explorer_data(results, catalogue.previews(results))["species"][0]["held"]
    assert (held["catch"][60], held["effort"][60]) == ("0.7000", "0.4000")


def test_the_missed_catch_adds_up_in_a_coarse_preview(untested, monkeypatch):
    monkeypatch.setattr(catalogue, "PREVIEW_CELLS", 25)
    results = with_test(untested, 0.4)
    shown = catalogue.previews(results)
    assert np.allclose(shown.ranges["FAL"]["missed_catch"], [0.04, 0.04, 0.04, 0, 0])
    (figure,) = (one for one in catalogue.figures(results, shown) if one.name == "missed_FAL")
    assert "the 60% of its test's catch" in figure.caption
    copies = [dataclasses.replace(figure, name=f"missed_{n}") for n in range(9)]
    assert not catalogue.only_linked(copies)


def test_the_test_is_no_member_of_the_ensemble(untested):
    fal = with_test(untested, 0.4).ranges["FAL"]
    assert member_bands(fal.assign(glm=fal["probability"])) == ["glm"]


def test_a_sweep_weighs_each_range_by_its_test():
    skill = ["better than chance", "unsupported", "unsupported", "better than chance"]
    table = pd.DataFrame(
        {"species": list("ABCD"), "range_skill": skill, "catch_held": [0.3, 0.9, np.nan, 0.9]}
    )
    assert {one.text: one.items for one in remarks.swept_ranges(table)} == {
        remarks.MISSING_RANGES: ["A"],
        remarks.DISPUTED_RANGES: ["B"],
        remarks.UNSUPPORTED_RANGES: ["C"],
    }

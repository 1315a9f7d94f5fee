"""The parts of the report that let a reader audit it: parameters, scenarios, fisheries and methods."""

import html
import re

import numpy as np
import pytest
import yaml

import geo_easifish as ef
from geo_easifish.report import catalogue, page, summary
from geo_easifish.report.methods import methods_paragraph
from geo_easifish.report.parameters import species_parameters
from geo_easifish.report.scenario_words import measure_words, scenario_section
from geo_easifish.report.wording import MIXED_CATEGORIES, PARAMETERS
from geo_easifish.study.scenarios import CHANGES, Measure
from tests.helpers import GRID, SHARK, assess, small_study, write_raster, write_study

FLEETS = {"fisheries": {"LL": {}, "PS": {}, "GN": {}}, "groups": {"nets": ["PS", "GN"]}}
BOX = {"west": 170, "east": -170, "south": -5, "north": 4}


def body(results):
    return page.report(results, catalogue.previews(results), [], {}).split("<body>")[1]


def words(part):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", part)).split())


def section(results, key):
    return words(re.search(f'<section[^>]* id="{key}".*?</section>', body(results), re.DOTALL)[0])


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    shark = SHARK | {"range": {"raster": "range.tif", "psi": 0.7}, "fisheries": {"nets": {"overlap": 0.3}}}
    path = small_study(tmp_path_factory.mktemp("audit"), species={"FAL": shark}, seed=7, mortality="direct")
    return ef.run(path, cache=False, workers=1)


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (
            {"fisheries": "nets", "species": "FAL", "prm": {"uniform": [0.1, 0.4]}, "compliance": 0.5},
            "In PS and GN, for FAL, post-release mortality becomes {uniform: [0.1, 0.4]}. "
            "50% of the fleet complies.",
        ),
        (
            {"lengths": [0, 100], "relative_effort": {"scale": 0.5}},
            "In every fishery, at lengths from 0 up to 100 cm, relative effort is multiplied by 0.5.",
        ),
        ({"depth": [100, 300]}, "In every fishery, the gear fishes from 100 to 300 m deep."),
        ({"pcm": 0}, "In every fishery, post-capture mortality becomes 0."),
        (
            {"selectivity": {"knife_edge": [90, 200]}},
            "In every fishery, selectivity at length becomes {knife_edge: [90, 200]}.",
        ),
        (
            {"area": BOX, "months": [1, 10], "displaced": "spreads"},
            "In every fishery, the area from 170°E to 170°W and 5°S to 4°N is closed in January and October. "
            "Its effort spreads over the open cells, in proportion to their effort.",
        ),
        (
            {"area": {"path": "a/parks.shp", "where": {"name": "Coiba"}}, "closed_days": 30},
            "In every fishery, the area in parks.shp {where: {name: [Coiba]}} is closed for 30 days a year. "
            "The effort that was there is not spent elsewhere.",
        ),
    ],
)
def test_a_measure_in_words(measure, expected):
    assert measure_words(ef.Study.model_validate(FLEETS), Measure.model_validate(measure)) == expected


def test_every_key_of_a_measure_has_words():
    scope = {"include", "fisheries", "species", "lengths", "compliance", "area", "months", "displaced"}
    assert set(Measure.model_fields) - scope == set(CHANGES) <= set(PARAMETERS)


def test_an_included_scenario_is_written_out():
    scenarios = {"a": [{"season": 0.5}], "b": [{"include": "a"}, {"avm": 0.2}], "c": []}
    rows = scenario_section(ef.Study.model_validate(FLEETS | {"scenarios": scenarios})).tables[0].rows
    first, second, third = rows["Measures"]
    assert second == f"{first} In every fishery, at-vessel mortality becomes 0.2."
    assert third == "Nothing changes."


def test_each_fishery_has_its_total_sources_and_years(mapped):
    text = section(mapped, "footprints")
    assert "hooks 4,000 hooks undated 50 50 all fished" in text
    assert "hooks hooks.csv undated" in text
    assert "nets nets.csv 2019" in text
    assert '<section id="footprints">' in body(mapped)  # and so not folded


def test_the_methods_are_this_study_s_own(mapped):
    text = methods_paragraph(mapped)
    own = ("1° cells from 120°W to 110°W", "200 Monte Carlo draws (seed 7)", "direct convention", "a raster")
    assert [phrase for phrase in (*own, ef.__version__) if phrase not in text] == []
    assert not re.search("published|MaxEnt|cross-validation", text)
    references = section(mapped, "references")
    assert "Marine Ecology Progress Series 625" in references
    assert "Phillips" not in references


def test_the_methods_tell_only_of_what_was_done(tmp_path):
    given = {"hooks": {"overlap": 0.2}, "nets": {"overlap": 0.1}}
    shark = SHARK | {"range": {"raster": "range.tif", "psi": 0.7}, "m": {"estimators": ["frisk", "jensen"]}}
    path = small_study(tmp_path, species={"FAL": shark | {"fisheries": given}})
    text = methods_paragraph(ef.run(path, cache=False, workers=1))
    assert "Every overlap was supplied" in text
    assert "counting cells" not in text
    assert "Natural mortality of FAL was estimated from life history, by frisk and jensen." in text

    write_raster(tmp_path / "months.tif", np.ones((12, 10, 10), np.float32) / 2)
    young = {"lengths": [0, 100], "range": {"raster": "months.tif", "psi": 0.4, "monthly": True}}
    keys = {"species": {"FAL": shark | {"size_ranges": [young]}}, "overlap": {"weight": "probability"}}
    results = ef.run(small_study(tmp_path, **keys), cache=False, workers=1)
    text = methods_paragraph(results)
    assert "The range changed by month for FAL" in text
    assert "had a range of their own for FAL" in text
    assert "reached ψ" not in text
    assert "falls below ψ" not in section(results, "species-FAL")


def test_a_name_with_a_hash_is_no_comment():
    entries = {"Fleet # 1": {"overlap": 0.2}, "B": {"overlap": 0.1}}
    results = assess(entries, {"known": {"deaths": {"Fleet # 1": 30, "B": 10}}})
    (deaths,) = species_parameters(results, "X").tables[0].rows.query("Key == 'known.deaths'")["Value"]
    assert yaml.safe_load(deaths) == {"Fleet # 1": 30, "B": 10}


def test_borrowed_biology_is_judged_by_the_region_and_not_by_its_box(tmp_path):
    """The box is about half Atlantic, and the region is its part in the Pacific."""
    grid = ef.Grid(-100, -60, 5, 20, 1)
    (tmp_path / "area.csv").write_text('wkt\n"POLYGON ((-100 5, -90 5, -90 12, -100 12, -100 5))"\n')
    (tmp_path / "sets.csv").write_text("lon,lat\n-95.5,8.5\n")
    shark = SHARK | {"range": {"polygon": "area.csv"}, "biology_source": {"ocean": "Gulf of Mexico"}}
    keys = {"grid": vars(grid) | {"region": "area.csv"}, "species": {"FAL": shark}, "draws": 1}
    path = write_study(tmp_path, fisheries={"A": {"effort": {"type": "points", "path": "sets.csv"}}}, **keys)
    assert "borrowed from another ocean" in section(ef.run(path, cache=False, workers=1), "answer")


def test_a_given_overlap_is_marked_and_a_computed_one_is_not(mapped):
    assert summary.best_overlaps(mapped).iloc[0].to_dict() == {
        "Species": "FAL",
        "hooks": "0.500",
        "nets": "0.300 (given)",
    }
    rows = species_parameters(mapped, "FAL").tables[1].rows.query("Key == 'overlap'")
    assert dict(zip(rows["Fisheries"], rows["Origin"], strict=True)) == {
        "hooks": "estimate: from the maps",
        "nets": "study: given, not computed",
    }


def test_the_parameter_tables_rebuild_the_ratio(mapped):
    life, fishing = (table.rows for table in species_parameters(mapped, "FAL").tables)
    shark = {row.Key: yaml.safe_load(row.Value) for row in life.itertuples()}
    shark["fisheries"] = {"hooks": {}, "nets": {}}
    for row in fishing.itertuples():
        for name in shark["fisheries"] if row.Fisheries == "every fishery" else row.Fisheries.split(", "):
            shark["fisheries"][name][row.Key] = yaml.safe_load(row.Value)
    settings = yaml.safe_load(re.search(r"\{mortality.*?\}", section(mapped, "methods"))[0])
    keys = settings | {"fisheries": {"hooks": {}, "nets": {}}, "species": {"FAL": shark}}
    rebuilt = ef.run(ef.Study.model_validate(keys), cache=False, workers=1)
    assert rebuilt.vulnerability["f_ratio"][0] == pytest.approx(mapped.vulnerability["f_ratio"][0], rel=1e-6)


@pytest.mark.parametrize("mortality", ["published", "direct"])
def test_overlaps_that_vary_are_rebuilt_to_the_printed_ratio(tmp_path, mortality):
    shark = SHARK | {"m": {"uniform": [0.14, 0.21]}, "range": {"raster": "range.tif", "psi": [0.15, 0.95]}}
    fisheries = {"nets": {"effort": {"type": "cells", "path": "east.csv", "size": 1}}}
    rows = "".join(f"-110.5,{lat + 0.5}\n" for lat in range(8))
    (tmp_path / "east.csv").write_text(f"lon,lat\n{rows}")
    path = small_study(tmp_path, species={"FAL": shark}, fisheries=fisheries, mortality=mortality)
    results = ef.run(path, cache=False, workers=1)
    printed = species_parameters(results, "FAL")
    (overlap,) = printed.tables[1].rows.query("Key == 'overlap'")["Value"]
    by_hand = (
        sum(0.8 / columns for columns in range(1, 10) for _ in range(1 if columns in (1, 9) else 2)) / 16
    )
    assert float(overlap) == pytest.approx(by_hand, rel=0.15)  # 200 draws of ψ

    given = {key: value for key, value in shark.items() if key != "range"}
    given["fisheries"] = {"nets": {"overlap": float(overlap)}}
    keys = {"mortality": mortality, "draws": 200, "fisheries": {"nets": {}}, "species": {"FAL": given}}
    ratio = ef.run(ef.Study.model_validate(keys), cache=False, workers=1).vulnerability["f_ratio"][0]
    assert results.tables["rebuilt"]["f_ratio"][0] == pytest.approx(ratio, rel=1e-9)
    assert f"gives a status quo ratio of {ratio:#.3g}" in printed.rebuilding
    assert ratio < 0.99 * results.vulnerability["f_ratio"][0]  # since the ratio is convex in overlap
    assert "Mean of the draws" in section(results, "species-FAL")


def test_a_study_whose_overlaps_are_fixed_needs_no_such_ratio(mapped):
    assert "rebuilt" not in mapped.tables
    assert "To audit" not in body(mapped)
    assert "the intervals hold no doubt about the range's edge" in section(mapped, "species-FAL")
    assert "The range is read from range.tif." in section(mapped, "species-FAL")


def test_the_summary_gives_the_fisheries_gears_and_the_appendix_their_shares(tmp_path):
    rows = ["2019,1,PER,DEL,5.5,-115.5,30", "2019,1,MEX,OBJ,5.5,-114.5,10", "2019,2,,DEL,6.5,-115.5,60"]
    off_the_grid = "2019,1,ECU,NOA,-20.5,-90.5,900"
    header = "Year,Month,Flag,SetType,LatC1,LonC1,NumSets"
    (tmp_path / "sets.csv").write_text("\n".join([header, *rows, off_the_grid]))
    path = small_study(tmp_path, fisheries={"PS": {"effort": {"type": "iattc", "path": "sets.csv"}}})
    results = ef.run(path, cache=False, workers=1)
    scope = "that of “PS” (100 sets in 2019, pooling the gears DEL and OBJ)"
    assert scope in section(results, "answer")
    assert scope in summary.terminal_summary(results, "run")[0][0]
    text = section(results, "footprints")
    assert "Effort by gear: DEL 90%, OBJ 10%. Effort by flag: unstated 60%, PER 30%, MEX 10%." in text
    assert "Used: 3 of 4 rows (1 outside the grid)." in text


def test_gears_and_years_outside_the_region_are_not_the_fisherys(tmp_path):
    rows = ["-110.5,0.5,2019,LL,CHN", "-110.5,1.5,2019,ll ,CHN", "-119.5,9.5,2005,GN,USA"]
    (tmp_path / "sets.csv").write_text("\n".join(["lon,lat,year,gear,flag", *rows]))
    (tmp_path / "south.csv").write_text('wkt\n"POLYGON ((-120 0, -110 0, -110 5, -120 5, -120 0))"\n')
    fisheries = {
        "A": {"effort": {"type": "points", "path": "sets.csv", "columns": {"gear": "gear", "flag": "flag"}}}
    }
    path = small_study(tmp_path, grid=vars(GRID) | {"region": "south.csv"}, fisheries=fisheries)
    results = ef.run(path, cache=False, workers=1)
    assert "“A” (2 records in 2019, flagged CHN only)." in section(results, "answer")
    assert "Effort by gear: LL 100%." in section(results, "footprints")


def test_a_total_that_a_warning_disputes_is_not_given_bare(tmp_path):
    (tmp_path / "ll.csv").write_text("lon,lat,effort,effort_unit\n-110.5,0.5,900,hooks\n-111.5,0.5,2,days\n")
    source = {"type": "points", "path": "ll.csv", "value": "effort"}
    results = ef.run(small_study(tmp_path, fisheries={"LL": {"effort": source}}), cache=False, workers=1)
    text = section(results, "answer")
    assert "902 in mixed or unstated units, a total that a warning puts in doubt" in text
    assert "which counts where a fleet fishes and not how much." in text


@pytest.mark.parametrize("keep", [False, True])
def test_withheld_effort_is_told_in_the_summary(tmp_path, keep):
    (tmp_path / "ll.csv").write_text("YY,MM,LAT5,LON5,HHOOKS\n2019,1,05N,115W,10\n2019,1,00N,115W,0\n")
    source = {"type": "wcpfc", "path": "ll.csv", "keep_withheld": keep}
    results = ef.run(small_study(tmp_path, fisheries={"LL": {"effort": source}}), cache=False, workers=1)
    text = section(results, "answer")
    assert ("fishing of “LL” is missing from the maps. It is withheld as confidential" in text) != keep
    assert ("1,000 hooks in 2019, and the cells whose effort is withheld" in text) == keep


@pytest.mark.parametrize(
    ("entries", "told"),
    [
        ({"LL": {"overlap": 0.2}}, "susceptibility of X is not given."),
        ({"LL": {"overlap": 0.2}, "PS": {"overlap": 0.2, "avm": 0.5}}, "X is not given in some fisheries."),
        ({"LL": {"overlap": 0}, "PS": {"overlap": 0.2, "pcm": 0.5}}, None),
    ],
)
def test_susceptibility_that_is_left_at_1_is_told_where_it_kills(entries, told):
    text = section(assess(entries), "answer")
    assert told in text if told else "left at 1" not in text


@pytest.mark.parametrize(("overlap", "crosses"), [(0.001, False), (0.2, True)])
def test_a_category_that_another_choice_changes_is_told(overlap, crosses):
    """F is about the overlap, and F_ref about 0.04, so a tenth of the catchability takes 0.2 across it."""
    results = assess({"LL": {"overlap": overlap}}, mortality="direct")
    assert ("another choice changes it for X" in section(results, "answer")) == crosses
    told = re.search("above 1 depends on [^.]*the catchability", section(results, "species-X"))
    assert bool(told) == crosses


@pytest.mark.parametrize(("ocean", "is_borrowed"), [("North Atlantic", True), ("eastern Pacific", False)])
def test_borrowed_biology_is_told_twice_and_its_source_stays_text(ocean, is_borrowed):
    labels = {"length_measure": "fork", "biology_source": {"reference": "<b>Lee</b> 2001", "ocean": ocean}}
    grid = {"west": -150, "east": -110, "south": -20, "north": 10}
    results = assess({"<i>LL": {"overlap": 0.2}}, labels, grid=grid, scenarios={"<u>": [{"avm": 0.1}]})
    assert not re.search("<b>Lee|<i>LL|<u>", body(results))
    assert "Lengths are fork length, in cm. The life history is from <b>Lee</b> 2001." in words(body(results))
    assert ("borrowed from another ocean" in section(results, "answer")) == is_borrowed
    assert words(body(results)).count("borrowed from another ocean (North Atlantic)") == 2 * is_borrowed


def test_results_without_inputs_still_give_a_page():
    results = assess({"LL": {"overlap": 0.2}})
    results.tables.pop("inputs")
    text = words(body(results))
    assert "(total, fork or precaudal) is not stated" in text
    assert "susceptibility, by fishery" not in text


def test_a_mixed_category_is_explained_where_it_is_named():
    results = assess({"LL": {"overlap": 0.2}})
    assert MIXED_CATEGORIES not in words(body(results))
    results.vulnerability["status"] = "increasingly vulnerable"
    parts = [words(part) for part in body(results).split("<section") if "increasingly vulnerable" in part]
    assert len(parts) >= 2
    assert all(MIXED_CATEGORIES in part for part in parts)
    assert MIXED_CATEGORIES in summary.terminal_summary(results, "run")[2][0].text

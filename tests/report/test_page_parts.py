import base64
import io
import math

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from geo_easifish.cli.options import print_warnings
from geo_easifish.common.warnings import warning
from geo_easifish.plots.figure import Figure
from geo_easifish.report import catalogue, curves, headlines, matrices, page
from geo_easifish.report.pictures import data_addresses, only_linked
from geo_easifish.report.ranking import LogAxis, Mark
from geo_easifish.report.species_page import species_pages
from geo_easifish.report.warning_kinds import warning_kinds
from geo_easifish.report.wording import prose
from tests.helpers import assess


def test_equal_factors_are_equal_steps_and_zero_and_infinity_are_off_the_ends():
    axis = LogAxis.around([0, 0.1, 10, math.inf], [1e-30, math.inf])
    tenth, one, ten = (axis.mark(value).at for value in (0.1, 1, 10))
    assert one - tenth == pytest.approx(ten - one, abs=0.02)
    assert ten - tenth > 70
    assert [axis.mark(0), axis.mark(math.inf)] == [Mark(0, "below"), Mark(100, "above")]


@pytest.mark.parametrize("means", [[0], [math.inf], [1], [1e-200, 1e200], [40, 41]])
def test_every_axis_shows_one(means):
    assert "1" in [tick.label for tick in LogAxis.around(means).ticks]


def on_land(count, fishery):
    wording = "{count:,} records in '{fishery}' are on land; set `grid: {{region: x}}`"
    return warning("on land", wording, count=count, fishery=fishery)


def test_warnings_of_a_kind_are_told_once(capsys):
    full = warning("cache full", "the cache is full")
    at_sea = warning("at sea", "{count} records are at sea", count=30)
    print_warnings(
        [on_land(1200, "LL").about("FAL"), full, on_land(30, "PS").about("BSH"), at_sea.about("SPZ")]
    )
    assert capsys.readouterr().err.splitlines() == [
        "Warning: FAL: 1,200 records in 'LL' are on land; set `grid: {region: x}`. Likewise for BSH (PS)",
        "Warning: the cache is full",
        "Warning: SPZ: 30 records are at sea",
    ]


def test_only_the_figures_that_vary_are_listed():
    (kind,) = warning_kinds(
        [on_land(5, "LL").about("FAL"), on_land(5, "LL").about("SPZ"), on_land(7, "LL").about("BSH")]
    )
    assert kind.others == ["SPZ (5)", "BSH (7)"]


def test_a_subject_is_named_once_with_all_of_its_cases():
    cases = [("FAL", "LL"), ("DUS", "LL"), ("DUS", "PS")]
    (kind,) = warning_kinds(on_land(5, fishery).about(code) for code, fishery in cases)
    assert kind.others == ["DUS (LL; PS)"]


def test_long_figures_are_left_out_of_the_list_and_a_file_is_named_by_its_species():
    wording = "{rows} rows ({share:.0%}) are lost: {reasons}"
    first = warning("rows lost", wording, rows=2, share=0.2, reasons="2 on land").about("a.csv")
    second = warning("rows lost", wording, rows=9, share=0.45, reasons="9 outside the grid (rows 1, 2, 3, …)")
    (kind,) = warning_kinds([first, second.about("b.csv")], {"b.csv": "BSH"})
    assert str(kind) == "a.csv: 2 rows (20%) are lost: 2 on land. Likewise for BSH (45%)"


def test_a_species_shows_the_warnings_whose_subjects_or_figures_name_it():
    results = assess({"a": {"overlap": 0.4}})
    results.record["rows"].append({"source": "species.X.range", "file": "x.csv", "warnings": []})
    found = [
        on_land(1, "LL").about("X"),
        on_land(2, "LL").about("x.csv"),
        on_land(3, "LL").about("X-ray.csv"),
        on_land(4, "LL").about("density of X"),
        warning("unknown", "depth is unknown for {species}; give it", species="W, X and 2 more"),
        warning("axis", "the X axis is reversed"),
    ]
    (species,) = species_pages(results, [], warning_kinds(found))
    assert [(one.kind, one.cause) for one in species.warnings] == [
        (1, "1 records in 'LL' are on land"),
        (1, "x.csv: 2 records in 'LL' are on land"),
        (1, "density of X: 4 records in 'LL' are on land"),
        (2, "depth is unknown for W, X and 2 more"),
    ]


def test_pictures_lose_colours_only_when_they_are_over_the_budget():
    buffer = io.BytesIO()
    Image.fromarray(np.random.default_rng(1).integers(0, 256, (80, 80, 3), np.uint8)).save(buffer, "PNG")
    png = buffer.getvalue()
    addresses = data_addresses({"a": png, "b": png}, budget=int(1.5 * len(png)))
    small, whole = (base64.b64decode(address.split(",")[1]) for address in addresses.values())
    assert whole == png
    assert len(small) < len(png) / 2
    assert Image.open(io.BytesIO(small)).size == (80, 80)


def test_a_key_is_escaped_too():
    assert prose("set `<b>`") == "set <code>&lt;b&gt;</code>"


def test_uncertainty_is_summed_within_a_topic_and_averaged_over_species():
    rows = [
        ("A", "LL", "selectivity peak", 0.3),
        ("A", "LL", "selectivity sd", 0.3),
        ("A", "", "m", 0.1),
        ("B", "", "m", 0.4),
        ("B", "", "k", 0.02),
    ]
    shares = headlines.uncertainty_shares(
        pd.DataFrame(rows, columns=["species", "fishery", "input", "share"])
    )
    assert shares.to_dict() == pytest.approx({"the lengths caught in LL": 0.3, "natural mortality": 0.25})
    assert shares.index[0] == "the lengths caught in LL"


def test_the_headlines_name_the_fishery_the_measure_and_the_uncertainty():
    fisheries = {"small": {"overlap": 0.01}, "large": {"overlap": {"uniform": [0.1, 0.9]}}}
    scenarios = {f"stop {name}": [{"fisheries": name, "season": 0}] for name in fisheries}
    results = assess(fisheries, {"l0": 48}, draws=400, scenarios=scenarios)
    firm, _, next_data = headlines.headlines(results)
    assert firm.statements[0].answer == "The fishery “large” always does the most harm to X."
    assert firm.statements[1].answer == "The measure “stop large” always helps most for X."
    assert "`known.spr`" in next_data.statements[0].detail
    assert next_data.statements[1].answer == "Then better data on overlap in large."
    (cells,) = matrices.scenario_matrix(results).cells
    assert [cell.is_first for cell in cells] == [False, False, True]


def test_a_knife_edge_is_drawn_where_it_cuts():
    results = assess({"a": {"overlap": 0.4, "selectivity": {"knife_edge": [100, 200]}}})
    chart = curves.selectivity_chart(results, next(iter(results.study.species)), ["a"])
    across, up = np.array([point.split(",") for point in chart.lines[0].points.split()], float).T
    at = {tick.label: tick.at for tick in chart.x_ticks}
    np.testing.assert_array_equal(up, 100 * ((across > at["100"]) & (across < at["200"])))


@pytest.mark.parametrize("mortality", ["published", "direct"])
@pytest.mark.parametrize(("overlap", "status"), [(0, "least"), (1, "most")])
def test_no_fishing_and_certain_death_make_a_page(overlap, status, mortality):
    scenarios = {"closed": [{"closed_days": 100}]}
    results = assess(
        {"a": {"overlap": overlap}, "b": {"overlap": 0}}, mortality=mortality, scenarios=scenarios
    )
    body = page.report(results, catalogue.previews(results), [], {}).split("<body>")[1]
    assert f"category is “{status} vulnerable” for X" in body
    assert ('class="direct' in body) == (mortality == "published")
    assert not [word for word in ("nan%", "inf%", "F_ref", "`") if word in body]


def test_many_diagnostics_are_linked_but_every_map_is_embedded():
    names = [f"{kind}_{n}" for kind in ("range", "members") for n in range(5)] + ["phase", "recruit_1"]
    figures = [Figure(name, "", "", [], (1, 1)) for name in names]
    assert only_linked(figures) == {f"members_{n}" for n in range(5)}

"""Lengths in different measures are never mixed in silence."""

import pytest

import geo_easifish as ef
from geo_easifish.study.measures import measure_warnings
from tests.helpers import ROOT, SHARK, write_study

TOTAL = "species,length_type,l_inf,l50\nX,TL,332,215\n"
SELECTIVITY = "species,fishery,sel_from{0},sel_to{0}{1}\nX,a,50,200{2}\n"
LENGTHS = "{0},count{1}\n100,20{2}\n150,40{2}\n200,20{2}\n"


def load(folder, species=None, values=None, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    path = write_study(
        folder,
        fisheries={"a": {}},
        species={"X": species or {}},
        tables={name: f"{name}.csv" for name in tables},
    )
    return ef.load_study(path, values=values)


def told(study):
    return [tuple(map(one.figures.get, ("keys", "measure", "own"))) for one in measure_warnings(study, ())]


@pytest.mark.parametrize(
    ("cell", "measure"), [("TL", "total"), ("fl", "fork"), ("PCL", "precaudal"), ("CCL", None)]
)
def test_a_table_sets_the_measure(tmp_path, cell, measure):
    study = load(tmp_path, biology=TOTAL.replace("TL", cell))
    assert study.species["X"].length_measure == measure
    assert told(study) == []


def test_a_length_type_that_is_not_known_is_told(tmp_path):
    ((_, account),) = load(tmp_path, biology=TOTAL.replace("TL", "TLL"))._origin.accounts
    assert [found.kind for found in account.warnings] == ["length measure not known"]


def test_own_lengths_over_a_table_of_another_measure(tmp_path):
    fork = {"length_measure": "fork", "l_inf": 280}
    assert told(load(tmp_path, fork, biology=TOTAL)) == [("l50", "total", "fork")]
    assert told(load(tmp_path, fork | {"l50": 180}, biology=TOTAL)) == []
    assert told(load(tmp_path, fork, {"species.X.l50": 180}, biology=TOTAL)) == []
    assert len(told(load(tmp_path, {}, {"species.X.length_measure": "fork"}, biology=TOTAL))) == 1


def test_own_lengths_of_no_stated_measure_beside_a_table(tmp_path):
    assert told(load(tmp_path, {"l_inf": 280}, biology=TOTAL)) == [("l_inf", "total", None)]
    assert told(load(tmp_path, {"l_inf": 280, "length_measure": "total"}, biology=TOTAL)) == []
    assert told(load(tmp_path, {"k": 0.1}, biology=TOTAL)) == []


def test_headers_state_a_measure(tmp_path):
    assert told(load(tmp_path, biology=TOTAL.replace("l50", "l50_FL"))) == [("l50", "fork", "total")]
    assert told(load(tmp_path, biology=TOTAL.replace("l50", "l50 (SL)"))) == [("l50", "SL", "total")]
    headers_only = "species,l_inf_TL,l_mat (cm PCL)\nX,332,160\n"
    assert told(load(tmp_path, biology=headers_only)) == [("l50", "precaudal", "total")]


@pytest.mark.parametrize("stated", [("_FL", "", ""), ("", ",length_type", ",FL")])
def test_a_susceptibility_table_in_another_measure(tmp_path, stated):
    table = SELECTIVITY.format(*stated)
    assert told(load(tmp_path, biology=TOTAL, susceptibility=table)) == [
        ("fisheries.a.selectivity", "fork", "total")
    ]
    assert told(load(tmp_path, biology=TOTAL, susceptibility=table.replace("FL", "TL"))) == []


@pytest.mark.parametrize(
    ("text", "keys", "is_told"),
    [
        (LENGTHS.format("FL", "", ""), {}, True),
        (LENGTHS.format("length", ",type", ",FL"), {}, True),
        (
            "FL_mm,count\n1000,20\n1500,40\n2000,20\n",
            {"convert": [0, 0.1]},
            True,
        ),  # only the unit is converted
        (LENGTHS.format("FL", "", ""), {"convert": [0, 1.2]}, False),
        (LENGTHS.format("TL", "", ""), {}, False),
    ],
)
def test_a_length_file_in_another_measure(tmp_path, text, keys, is_told):
    (tmp_path / "l.csv").write_text(text)
    entry = {"overlap": 0.5, "selectivity": {"fit": {"path": "l.csv"} | keys}}
    species = SHARK | {"length_measure": "total", "fisheries": {"a": entry}}
    path = write_study(tmp_path, draws=1, fisheries={"a": {}}, species={"X": species})
    results = ef.run(ef.load_study(path), cache=False, workers=1)
    assert any("fork length" in text and "`convert" in text for text in results.warnings) == is_told


@pytest.mark.parametrize("name", ["sharks32_2019", "sharks32_workbook", "eastern_pacific_sharks"])
def test_the_published_studies_have_their_measures_and_no_warning(name):
    study = ef.load_study(ROOT / "pipelines" / f"{name}.yaml")
    assert study.species["BSH"].length_measure == "precaudal"
    assert told(study) == []

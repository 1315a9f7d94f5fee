"""A parameter table that holds more species and fisheries than the study lists."""

import pytest

import geo_easifish as ef
from geo_easifish.assessment.load import read_assessment, rule_problems
from geo_easifish.engine.model import species_model
from tests.helpers import ROOT, SHARK, refused, write_study

PUBLISHED = ROOT / "pipelines" / "published"


def sharks(folder, biology=True, susceptibility=True, **changes):
    tables = {
        "biology": {"path": str(PUBLISHED / "sharks32_biology.csv"), "only_listed": biology},
        "susceptibility": {
            "path": str(PUBLISHED / "sharks32_susceptibility.csv"),
            "only_listed": susceptibility,
        },
    }
    return write_study(
        folder, **{"fisheries": {"LL": {}}, "species": {"BSH": {}}, "tables": tables} | changes
    )


def problems(path):
    result = read_assessment(path, (), {})
    return result.problems + rule_problems(result, "run")


def test_only_listed_holds_the_tables_to_the_study(tmp_path):
    study = ef.load_study(sharks(tmp_path))
    assert list(study.species) == ["BSH"]
    assert list(study.species["BSH"].fisheries) == ["LL"]
    assert study.species["BSH"].l_inf == 267.2


@pytest.mark.parametrize(("biology", "count"), [(False, 3), (True, 2)])
def test_unlisted_rows_are_told_once_for_species_and_once_for_fisheries(tmp_path, biology, count):
    """The third problem is a row of the biology table that has only half of its length-weight relation."""
    fisheries = {"LL": {}, "nets": {"effort": {"type": "points", "path": "nets.csv"}}}
    species = {"BSH": {"fisheries": {"nets": {"overlap": 0.5}}}}
    found = problems(sharks(tmp_path, biology, False, fisheries=fisheries, species=species))
    assert len(found) == count
    assert all("`only_listed: true`" in problem.remedy for problem in found)


def test_only_listed_refuses_a_table_with_no_row_for_the_study(tmp_path):
    assert "no row" in refused(ef.load_study, sharks(tmp_path, fisheries={"longline": {}}))


def test_only_listed_tells_of_a_fishery_that_the_table_lacks(tmp_path):
    study = ef.load_study(sharks(tmp_path, fisheries={"LL": {}, "nets": {}}))
    _, account = study._origin.accounts[1]
    assert [found.figures["names"] for found in account.warnings if found.kind == "not in the table"] == [
        "'nets'"
    ]


def test_only_listed_tells_of_a_row_that_only_its_spelling_leaves_out(tmp_path):
    (tmp_path / "s.csv").write_text("species,fishery,pcm\nfal,LL,0.1\nFAL,nets,0.1\nBSH,ll,0.1\n")
    tables = {"susceptibility": {"path": "s.csv", "only_listed": True}}
    path = write_study(tmp_path, fisheries={"LL": {}, "nets": {}}, species={"FAL": SHARK}, tables=tables)
    ((_, account),) = ef.load_study(path)._origin.accounts
    (found,) = [one for one in account.warnings if one.kind == "code spelt otherwise"]
    assert "'fal', 'LL' is left out, since the study spells that 'FAL', 'LL'" in str(found)


def test_labels_do_not_reach_the_engine():
    labels = {"length_measure": "fork", "biology_source": {"reference": "Ruiz 2003", "ocean": "Pacific"}}
    studies = [ef.Study.model_validate({"species": {"S": SHARK | more}}) for more in ({}, labels)]
    plain, labelled = (species_model(study, "S").species.model_dump() for study in studies)
    assert plain == labelled

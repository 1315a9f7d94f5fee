"""`init` on each commission's own files, with nothing edited. The totals come from plain pandas."""

import zipfile

import pandas as pd
import pytest

import geo_easifish as ef
from geo_easifish.common.accounts import Account
from geo_easifish.readers.sources.effort import read_effort
from geo_easifish.readers.sources.records import read_records
from geo_easifish.starter.effort import draft_effort
from geo_easifish.starter.records import draft_records
from geo_easifish.study.fisheries import AgencySource
from geo_easifish.study.ranges import RecordFile
from tests.helpers import cli

WORLD = ef.Grid(west=-180, east=180, south=-90, north=90, resolution=1)


def member(path, name):
    with zipfile.ZipFile(path) as archive:
        return pd.read_csv(archive.open(name))


def iattc(path):
    return member(path, "PublicLLTunaBillfishNum.csv").query("Year == 2019")["Hooks"].sum()


def wcpfc(path):
    return 100 * member(path, "WCPFC_L_PUBLIC_BY_YY_MM.csv").query("YY == 2019")["HHOOKS"].sum()


def iotc(path):
    rows = pd.read_csv(path).query("Year == 2014")
    return rows.loc[rows["EffortUnits"].str.strip() == "HOOKS", "Effort"].sum()


def iccat(path):
    """The file is only a sample of ICCAT's effort."""
    return pd.read_csv(path, encoding="latin-1").query("Year == 2010")["Eff1"].sum()


FILES = {
    iattc: (2019, "iattc/PublicLLTunaBillfish.zip"),
    wcpfc: (2019, "other_agencies/WCPFC_L_PUBLIC_BY_YY_MM.zip"),
    iotc: (2014, "iotc/longline_2005_2014.csv.gz"),
    iccat: (2010, "other_agencies/SKJ_CPUE.csv"),
}


def init(folder, real, commission, *flags):
    year, file = FILES[commission]
    region = commission.__name__
    done = cli("init", folder, "--region", region, "--years", year, "--effort", f"A={real / file}", *flags)
    assert done.status == 0, done.err
    return folder / "study.yaml"


@pytest.mark.parametrize("commission", FILES)
def test_effort_in_the_region_and_beyond_it_adds_up_to_the_files(tmp_path, real, commission):
    study = ef.load_study(init(tmp_path, real, commission))
    assert study.fisheries["A"].effort[0].type == commission.__name__
    results = ef.run(study, stage="effort", workers=1)
    placed = results.tables["effort"]["effort"].sum()
    (dropped,) = [row["effort_dropped"] for row in results.record["rows"] if "effort" in row["source"]]
    beyond = sum(effort for reason, effort in dropped.items() if reason.startswith("outside the"))
    assert placed + beyond == pytest.approx(commission(real / FILES[commission][1]), rel=1e-9)
    assert placed > beyond


def test_the_study_runs_to_its_report(tmp_path, real):
    study = init(tmp_path, real, iotc, "--records", f"OCS={real / 'aquamaps/Carcharhinus-longimanus.csv'}")
    done = cli("run", study, "--out", tmp_path / "results", "--workers", "1")
    assert done.status == 0, done.err
    assert "Carcharhinus longimanus" in (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "results/vulnerability.csv")["f_ratio"].iloc[0] > 0
    catches = pd.read_csv(real / FILES[iotc][1]).query("EffortUnits == 'HOOKS'")["OCS-NO"].sum()
    assert pd.read_csv(tmp_path / "results/range_tests.csv")["catch"][0] == pytest.approx(catches, rel=0.01)
    assert "unsupported" not in done.out + done.err


@pytest.mark.parametrize(
    "file",
    [
        "t2ce_noSchool.csv",
        "EF_RAW.csv",
        "IOTC-DATASETS-2023-04-24-CE-Longline_1950-2021.csv",
        "WCPFC_L_PUBLIC_BY_FLAG_YR.CSV",
        "public-global-fishing-effort-v3.0.csv",
    ],
)
def test_writing_out_an_agencys_roles_changes_no_row(real, file):
    path = real / "other_agencies" / file
    keys = draft_effort(path, WORLD, None).keys

    def rows(keys):
        batches = read_effort(path, AgencySource.model_validate(keys), WORLD, Account(file))
        fields = ("value", "year", "month", "lon", "lat", "width")
        return pd.concat(pd.DataFrame({name: getattr(rows, name) for name in fields}) for rows in batches)

    guessed = rows({key: keys[key] for key in ("type", "path", "where") if key in keys})
    assert "value" in keys
    pd.testing.assert_frame_equal(rows(keys), guessed, check_dtype=False)


@pytest.mark.parametrize("file", ["iotc/longline_2005_2014.csv.gz", "iattc/PublicLLSharkNum.csv"])
def test_writing_out_a_catch_tables_roles_changes_no_record(real, file):
    path = real / file
    keys = draft_records(path, "OCS", None, WORLD).keys
    guessed = read_records(path, RecordFile(path=file), "OCS", WORLD, Account(file))
    assert "value" in keys
    assert read_records(path, RecordFile.model_validate(keys), "OCS", WORLD, Account(file)).equals(guessed)


def test_another_species_aquamaps_file_is_told(real):
    path = real / "aquamaps/Carcharhinus-velox.csv"
    assert not draft_records(path, "CNX", "Nasolamia velox", WORLD).steps
    (step,) = draft_records(path, "OCS", "Carcharhinus longimanus", WORLD).steps
    assert "Its species is 'velox'" in step.text

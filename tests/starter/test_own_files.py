"""`init` on small files of the user's own. All of them are simulated."""

import re
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import yaml

import geo_easifish as ef
from geo_easifish.starter.draft import flow
from geo_easifish.starter.life_history import COMMON_NAMES, OCEANIC, biology_lines, published_row
from geo_easifish.study.document import parse
from tests.helpers import ROOT, cli


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A folder with a region, a logbook and sightings of two species."""
    monkeypatch.chdir(tmp_path)
    gpd.GeoDataFrame(geometry=[shapely.box(60, -10, 70, 0)], crs=4326).to_file("area.geojson")
    random = np.random.default_rng(1)
    places = pd.DataFrame({"Lon": random.uniform(60, 70, 80), "Lat": random.uniform(-10, 0, 80)}).round(3)
    places.assign(Date=["2014-03-15", "2013-03-15"] * 40, n_hooks=1000).to_csv("log.csv", index=False)
    names = ["Carcharhinus longimanus Poey", "Sphyrna lewini"] * 40
    places.assign(scientificName=names).to_csv("seen.csv", index=False)
    return tmp_path


def init(*flags, region="area.geojson"):
    done = cli("init", "mine", "--region", region, *flags)
    assert done.status == 0, done.err
    return yaml.safe_load(Path("mine/study.yaml").read_text(encoding="utf-8")), " ".join(done.out.split())


def total_effort(study="mine/study.yaml"):
    return ef.run(study, stage="effort", workers=1).tables["effort"]["effort"].sum()


def test_a_logbooks_roles_are_written_out_and_hold_from_any_folder(here, monkeypatch):
    study, _ = init("--years", "2014", "--effort", "LL=log.csv")
    roles = {"type": "points", "lon": "Lon", "lat": "Lat", "date": "Date", "value": "n_hooks"}
    assert study["fisheries"]["LL"]["effort"] == [{"path": str(here / "log.csv"), **roles}]
    monkeypatch.chdir(here / "mine")
    assert total_effort("study.yaml") == 40 * 1000


def test_rows_are_counted_where_no_one_column_is_plainly_effort(here):
    pd.read_csv("log.csv").assign(hours=5).drop(columns="Date").to_csv("log.csv", index=False)
    _, said = init("--years", "2014", "--effort", "LL=log.csv")
    assert "Rows are counted, each as one unit of effort; set `value` to one of n_hooks, hours" in said
    assert "No date was found" in said
    assert total_effort() == 80


def test_one_unit_of_effort_is_kept_and_the_rest_is_told(here):
    log = pd.read_csv("log.csv").rename(columns={"n_hooks": "effort"})
    log.assign(effort_unit=["days"] * 20 + ["hooks"] * 60).to_csv("log.csv", index=False)
    _, said = init("--effort", "LL=log.csv")
    assert "leaves out 20 of the grid's 80 rows (25.0%), in DAYS" in said
    assert "Every cell fished from 2013 to 2014 counts" in said
    assert total_effort() == 60 * 1000


def test_cell_centres_and_grid_codes_are_read_as_cells(here):
    lon, lat = np.meshgrid(np.arange(60.5, 65), np.arange(-4.5, 0))
    pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "sets": 2}).to_csv("cells.csv", index=False)
    pd.DataFrame({"cwp": [6200060, 6205065], "hooks": 7}).to_csv("codes.csv", index=False)
    study, _ = init("--effort", "PS=cells.csv", "--effort", "LL=codes.csv")
    assert study["fisheries"]["PS"]["effort"][0]["size"] == 1
    assert study["fisheries"]["LL"]["effort"][0]["cwp"] == "cwp"
    assert total_effort() == pytest.approx(25 * 2 + 2 * 7)


def test_a_region_across_180_gets_the_narrow_box(here):
    halves = [shapely.box(170.2, -5, 180, 5), shapely.box(-180, -5, -175.5, 6.1)]
    gpd.GeoDataFrame(geometry=halves, crs=4326).to_file("across.geojson")
    grid = init(region="across.geojson")[0]["grid"]
    assert [grid[edge] for edge in ("west", "east", "south", "north")] == [170, -175, -5, 7]


def test_each_species_gets_its_rows_its_life_history_and_its_recipe(here):
    study, said = init("--effort", "LL=log.csv", "--records", "OCS=seen.csv", "--records", "SPL=seen.csv")
    whitetip = study["species"]["OCS"]
    assert whitetip["range"]["occurrences"][0]["where"] == {"scientificName": "Carcharhinus longimanus Poey"}
    assert (whitetip["l_inf"], whitetip["k"], whitetip["l50"]) == (309.4, 0.085, 193.4)  # SAC-13-11, Table 4
    assert whitetip["m"] == {"uniform": [0.1, 0.26]}
    assert (whitetip["length_measure"], whitetip["biology_source"]["ocean"]) == ("total", "eastern Pacific")
    assert whitetip["range"]["psi"] == "tenth_percentile"
    assert "psi" not in study["species"]["SPL"]["range"]
    assert said.index("Susceptibility is left at 1") < said.index("better values for the Indian Ocean")

    path = here / "mine/study.yaml"
    examples = r"# (?=(l0|depth|season|fisheries|scenarios|  LL|  closed 60 days):)"
    path.write_text(re.sub(examples, "", path.read_text(encoding="utf-8")), encoding="utf-8")
    filled = ef.load_study(path)
    assert filled.species["SPL"].fisheries["LL"].avm == 0.3
    assert list(filled.scenarios) == ["closed 60 days"]


def test_every_published_species_but_the_kitefin_has_a_valid_life_history():
    codes = list(pd.read_csv(ROOT / "pipelines/published/sharks32_biology.csv")["species"])
    assert set(OCEANIC) < set(codes) == set(COMMON_NAMES)
    species = {code: yaml.safe_load("\n".join(biology_lines(published_row(code)))) for code in codes}
    study = ef.Study.model_validate({"species": species})
    assert [code for code, one in study.species.items() if one.l_inf is None] == ["SCK"]
    assert "first maturity" in study.species["TIG"].biology_source.reference
    assert study.species["BSH"].length_measure == "precaudal"


@pytest.mark.parametrize("command", ["check", "run"])
def test_an_unknown_species_gets_blanks_that_are_named(here, command):
    _, said = init("--effort", "LL=log.csv", "--records", "XYZ=log.csv")
    assert "1. XYZ: fill in `l_inf`" in said
    done = cli(command, "mine/study.yaml", "--workers", "1")
    assert done.status == 2
    assert re.findall(r"`(\w+)` is missing", done.err) == ["l_inf", "k", "length_weight", "l50", "m"]


def test_the_function_names_the_same_blanks_as_the_command(here):
    init("--effort", "LL=log.csv", "--records", "XYZ=log.csv")
    causes = [problem.cause for problem in ef.check("mine/study.yaml")]
    assert causes == [f"`{key}` is missing" for key in ("l_inf", "k", "length_weight", "l50", "m")]


def test_names_and_paths_stay_text(here):
    (here / "mine").mkdir()
    (here / "log.csv").rename("mine/año #1: [a].csv")
    study, _ = init("--effort", "NO=mine/año #1: [a].csv", "--effort", "2014=mine/año #1: [a].csv")
    assert list(study["fisheries"]) == ["NO", "2014"]
    (here / "mine").rename("moved")
    assert total_effort("moved/study.yaml") == 2 * 80 * 1000


@pytest.mark.parametrize("text", ["null", "1e3", "a\nb: c", "*a", 'a"\\', "~", " a\t", "é\u2028", "a b" * 50])
def test_text_is_read_back_as_it_was(text):
    assert parse(f"key: {flow({text: text})}", "study.yaml").data == {"key": {text: text}}


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (["--effort", "LL=log.csv"], "needs a region"),
        (["--region", "indian"], "iattc"),
        (["--region", "iotc", "--years", "2015-2014"], "not a year or a range"),
        (["--region", "iotc", "--effort", "log.csv"], "not NAME=FILE"),
        (["--region", "iotc", "--records", "OCS=absent.csv"], "there is no file 'absent.csv'"),
        (["--region", "iotc", "--effort", "LL=log.csv", "--effort", "LL=./log.csv"], "given twice"),
        (["--region", "iotc", "--years", "1999", "--effort", "LL=log.csv"], "holds '2013', '2014'"),
        (["--region", "iattc", "--effort", "LL=log.csv"], "log.csv"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(here, flags, told):
    done = cli("init", "mine", *flags)
    assert done.status == 2
    assert told in done.err
    assert not (here / "mine").exists()


def test_nothing_is_overwritten(here):
    (here / "study.yaml").write_text("mine")
    done = cli("init", ".", "--region", "iotc")
    assert done.status == 2
    assert (here / "study.yaml").read_text() == "mine"
    assert not (here / "study.schema.json").exists()


def test_pooled_gears_reach_the_report_and_the_remedy_works(here):
    pd.read_csv("log.csv").assign(gear=["BB"] * 60 + ["PS"] * 20).to_csv("log.csv", index=False)
    _, said = init("--effort", "all=log.csv")
    assert "pools the gears BB, PS" in said
    assert "`gears: [BB]`" in said
    ef.run("mine/study.yaml", "out", stage="effort", workers=1)
    assert "Effort by gear: BB 75%, PS 25%." in (here / "out/effort.html").read_text(encoding="utf-8")
    filtered = ef.load_study("mine/study.yaml", values={"fisheries.all.effort.0.gears": ["BB"]})
    assert total_effort(filtered) == 60 * 1000


@pytest.mark.parametrize(("minutes", "kind", "effort"), [(30, "pings", 79 / 2), (600, "points", 80)])
def test_closely_spaced_positions_with_speeds_are_pings(here, minutes, kind, effort):
    times = pd.date_range("2014-03-01", periods=80, freq=f"{minutes}min")
    track = pd.read_csv("log.csv")[["Lon", "Lat"]].assign(MMSI=7, timestamp=times, speed=3)
    track.sample(frac=1, random_state=1).to_csv("vms.csv", index=False)
    study, said = init("--years", "2014", "--effort", "T=vms.csv")
    assert study["fisheries"]["T"]["effort"][0]["type"] == kind
    assert ("add `speed" in said) == (kind == "pings")
    assert total_effort() == pytest.approx(effort)


@pytest.mark.parametrize(
    ("header", "row", "cells"),
    [("Puerto", "Pucusana", 9), ("name", "Pucusana", 1), ("port,date", "Pucusana,2014-01-02", 1)],
)
def test_an_undated_list_of_ports_is_read_as_ports(here, header, row, cells):
    (here / "sites.csv").write_text(f"lon,lat,{header}\n65.2,-5.2,{row}\n")
    init("--years", "2014", "--effort", "ART=sites.csv")
    assert ef.run("mine/study.yaml", stage="effort", workers=1).tables["effort"]["cells"][0] == cells


def test_a_pattern_is_one_source_though_some_files_have_other_years(here):
    log = pd.read_csv("log.csv")
    for year in (2013, 2014, 2015):
        log.assign(Date=f"{year}-03-15").to_csv(f"log_{year}.csv", index=False)
    study, _ = init("--years", "2014-2015", "--effort", "LL=log_*.csv")
    assert [source["path"] for source in study["fisheries"]["LL"]["effort"]] == [str(here / "log_*.csv")]
    assert total_effort() == 2 * 80 * 1000


def test_each_file_of_a_pattern_gets_its_own_account_where_they_differ(here):
    log = pd.read_csv("log.csv").rename(columns={"n_hooks": "effort"})
    log[:40].assign(Date="2001-03-15", effort_unit=["hooks"] * 30 + ["days"] * 10).to_csv(
        "q1.csv", index=False
    )
    log[40:].assign(Date="2014-03-15", effort_unit="days").to_csv("q2.csv", index=False)
    study, said = init("--effort", "LL=q?.csv")
    assert [Path(source["path"]).name for source in study["fisheries"]["LL"]["effort"]] == [
        "q1.csv",
        "q2.csv",
    ]
    assert "files are in hooks, days, which cannot be added" in said
    assert "Every cell fished from 2001 to 2014 counts" in said


def test_the_years_reach_dated_polygons(here):
    grounds = [shapely.box(61, -3, 62, -2), shapely.box(64, -5, 66, -3)]
    gpd.GeoDataFrame({"year": [2014, 2013], "days": [5, 70]}, geometry=grounds, crs=4326).to_file(
        "grounds.gpkg"
    )
    init("--years", "2014", "--effort", "A=grounds.gpkg")
    assert total_effort() == pytest.approx(5)


def test_records_that_may_be_of_another_species_or_spelling_are_told(here):
    pd.read_csv("log.csv").assign(species="BSH").to_csv("blue.csv", index=False)
    _, said = init("--records", "YFT=blue.csv", "--records", "OCS=seen.csv")
    assert "YFT, blue.csv: Every row is taken as this species, though 'species' holds BSH" in said
    assert "If any of Sphyrna lewini is the same species" in said


def test_a_scanned_map_is_named_as_one(here):
    (here / "map.png").write_bytes(b"")
    done = cli("init", "mine", "--region", "iotc", "--effort", "ART=map.png")
    assert done.status == 2
    assert "`type: map`" in done.err


@pytest.mark.parametrize("engine", [b"Jet", b"ACE"])
def test_an_access_database_is_named_as_one(here, engine):
    with zipfile.ZipFile("t2ce.zip", "w") as archive:
        archive.writestr("t2ce.mdb", b"\0\1\0\0Standard " + engine + b" DB\0" + bytes(100))
    done = cli("init", "mine", "--region", "iccat", "--effort", "LL=t2ce.zip")
    assert "t2ce.zip/t2ce.mdb: this is a Microsoft Access database" in done.err
    assert "to set a key" not in done.err


def test_iccats_longline_estimates_are_hooks_in_5_degree_cells(here):
    rows = [
        "2014,Japan,JPN,1,-22.5,2.5,1000.5",
        "2014,Belize,BLZ,2,-27.5,7.5,200",
        "2013,Japan,JPN,1,-22.5,2.5,9",
    ]
    header = "YearC,FlagName,FleetCode,Trimester,xLon5,yLat5,TotalEstimatedEffort"
    (here / "EFFDIS.csv").write_text("\n".join([header, *rows]))
    init("--years", "2014", "--effort", "LL=EFFDIS.csv", region="iccat")
    row = ef.run("mine/study.yaml", stage="effort", workers=1).tables["effort"].iloc[0]
    assert (row["effort"], row["units"], row["cells"]) == (pytest.approx(1200.5), "hooks", 200)


def test_an_extract_of_task_2_keeps_its_first_effort(here):
    log = pd.read_csv("log.csv").rename(columns={"n_hooks": "eff1"})
    log.assign(eff1type="NO.HOOKS", eff2=3).to_csv("log.csv", index=False)
    init("--effort", "LL=log.csv")
    assert total_effort() == 80 * 1000


def test_effort_that_repeats_for_each_species_is_counted_once(here):
    """Two fleets' records share a cell and a month, and only their effort tells them apart."""
    cells = [(60.5 + n % 8, -0.5 - n // 8, 1000) for n in range(24)] + [(60.5, -0.5, 300)]
    rows = [(*cell, name) for cell in cells for name in ("alb", "bet", "swo")]
    table = pd.DataFrame(rows, columns=["lon", "lat", "hooks", "species"])
    table.assign(year=2014, month=3, flag="CHN").to_csv("long.csv", index=False)
    study, said = init("--effort", "LL=long.csv")
    assert "repeats its effort for each 'species'" in said
    assert study["fisheries"]["LL"]["effort"][0]["columns"]["flag"] == "flag"
    results = ef.run("mine/study.yaml", stage="effort", workers=1)
    assert results.tables["effort"]["effort"][0] == pytest.approx(24 * 1000 + 300)
    assert results.warnings == []


def iotc_table(cells):
    """IOTC's layout, with a whitetip and a mako in each of so many 1° cells."""
    codes = [5200000 + 1000 * (n // 10) + 60 + n % 10 for n in range(cells)]
    strata = {"Fleet": "A", "Gear": "LL", "Year": 2014, "MonthStart": 1, "MonthEnd": 1, "Grid": codes}
    amounts = {"Effort": 1000, "EffortUnits": "HOOKS", "OCS-NO": 1, "MSK-NO": 1}
    pd.DataFrame(strata | amounts).to_csv("iotc.csv", index=False)


def test_a_range_is_tested_on_its_own_catches_and_a_groups_are_offered(here):
    iotc_table(20)
    study, said = init("--effort", "LL=iotc.csv", "--records", "OCS=seen.csv", "--records", "SMA=log.csv")
    catch = {"path": str(here / "iotc.csv"), "value": "OCS-NO"}
    assert study["species"]["OCS"]["range"]["test"] == {"catch": catch}
    assert "test" not in study["species"]["SMA"]["range"]
    assert "SMA: if it is most of the group MSK's catch" in said
    path = here / "mine/study.yaml"
    path.write_text(path.read_text(encoding="utf-8").replace("# test:", "test:"), encoding="utf-8")
    assert ef.load_study(path).species["SMA"].range.test.catch[0].value == ["MSK-NO"]
    assert ef.check(path) == []


@pytest.mark.parametrize(("cells", "records"), [(19, "seen.csv"), (40, "iotc.csv")])
def test_too_few_catches_and_fitted_ones_are_no_test(here, cells, records):
    iotc_table(cells)
    study, _ = init("--effort", "LL=iotc.csv", "--records", f"OCS={records}")
    assert "test" not in study["species"]["OCS"]["range"]

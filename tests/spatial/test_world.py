"""The bundled world ocean, and the commissions' areas by name."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geo_easifish as ef
from geo_easifish import abundance, psa
from geo_easifish.abundance.schema import IndexGrid
from geo_easifish.bundled import COMMISSIONS
from geo_easifish.study.grid import GridSettings, ocean_of
from tests.helpers import ROOT, write_study

WORLD = ef.Grid(-180, 180, -90, 90, 0.5)
LON, LAT = np.meshgrid(WORLD.lon, WORLD.lat)
#: A position in each of some seas, and the commissions whose area holds it.
SEAS = {
    "Gulf of Panama": (-79.3, 8.2, {"iattc"}),
    "Gulf of Tehuantepec": (-94.7, 15.7, {"iattc"}),
    "Marquesas": (-141.2, -9.2, {"iattc", "wcpfc"}),
    "Gulf of Alaska": (-145.2, 55.2, set()),
    "Chilean fjords": (-76.2, -52.2, set()),
    "east of 180°": (-179.8, 0.2, {"wcpfc"}),
    "west of 180°": (179.8, 0.2, {"wcpfc"}),
    "Gulf of Thailand": (100.2, 10.2, {"wcpfc"}),
    "Java Sea": (110.2, -5.7, {"wcpfc"}),
    "south of Tasmania": (145.2, -46.2, {"wcpfc", "iotc"}),
    "Great Australian Bight": (131.2, -34.2, {"iotc"}),
    "Andaman Sea": (97.7, 9.2, {"iotc"}),
    "Red Sea": (34.7, 27.2, {"iotc"}),
    "Persian Gulf": (49.7, 28.7, {"iotc"}),
    "east of Cape Agulhas": (20.2, -37.2, {"iotc"}),
    "west of Cape Agulhas": (19.8, -37.2, {"iccat"}),
    "off Port Said": (32.2, 31.7, {"iccat"}),
    "Bay of Campeche": (-94.2, 19.2, {"iccat"}),
    "off Colón": (-80.2, 9.8, {"iccat"}),
    "Caspian": (51.2, 39.2, set()),
    "Hudson Bay": (-85.2, 60.2, set()),
    "Kerguelen": (66.2, -50.2, set()),
}


@pytest.fixture(scope="module")
def world():
    with rasterio.open(ROOT / "rasters/world_ocean.tif") as file:
        assert file.transform == WORLD.transform
        return dict(zip(file.descriptions, file.read(), strict=True))


def cells_of(path):
    shapes = gpd.read_file(path).geometry
    return np.any([shapely.contains_xy(shape, LON, LAT) for shape in shapes], axis=0)


@pytest.fixture(scope="module")
def areas():
    return {name: cells_of(ROOT / one.path.removeprefix("bundled:")) for name, one in COMMISSIONS.items()}


def test_the_world_has_the_pacific_s_bands_and_values(world):
    with rasterio.open(ROOT / "rasters/pacific_ocean.tif") as file:
        pacific = dict(zip(file.descriptions, file.read(), strict=True))
    assert list(world) == list(pacific)
    offshore = pacific["distance_to_coast"] > 300
    for name, values in pacific.items():
        same_cells = np.roll(world[name], -560, axis=1)[50:310, :390]
        assert np.mean(np.abs(same_cells - values)[offshore] < 0.011) > 0.999


@pytest.mark.parametrize("meridian", [-180, 0, 20])  # the edges of the file, of ETOPO5 and of Levitus
def test_the_world_has_no_seam(world, meridian):
    for values in world.values():
        steps = np.nanmean(np.abs(values - np.roll(values, 1, axis=1)), axis=0)
        steps = np.roll(steps, 3 - 2 * (meridian + 180))[:7]
        assert 0 < steps[3] < 1.5 * np.delete(steps, 3).max()


def test_the_black_sea_does_not_take_the_mediterranean_s_salinity(world):
    cell = WORLD.cell(34, 43)
    assert np.isnan(world["salinity"].flat[cell])
    assert 2000 < world["depth"].flat[cell] < 2300


@pytest.mark.parametrize("name", COMMISSIONS)
def test_an_area_shares_its_sea_with_fao_s(name, areas, world, real):
    sea = np.isfinite(world["depth"]) & (LAT > -55) & (LAT < 60)
    ours = areas[name] & sea
    theirs = cells_of(real / f"boundaries/RFB_{name.upper()}.shp") & sea
    shared = (ours & theirs).sum() / (ours | theirs).sum()
    assert shared >= 0.92


def test_no_area_leaks_into_another_ocean(areas):
    for sea, (lon, lat, expected) in SEAS.items():
        assert {name for name, cells in areas.items() if cells.flat[WORLD.cell(lon, lat)]} == expected, sea
    assert not (areas["iccat"] & (areas["iattc"] | areas["wcpfc"] | areas["iotc"])).any()
    both = areas["iotc"] & areas["wcpfc"]
    assert ((LON[both] > 141) & (LON[both] < 150) & (LAT[both] < -37)).all()


@pytest.mark.parametrize("name", COMMISSIONS)
@pytest.mark.parametrize("resolution", [0.1, 0.5, 3, 5])
def test_the_default_grid_holds_the_whole_area(name, resolution, areas):
    grid = GridSettings(region=name.upper(), resolution=resolution).lattice()
    assert (grid.cell(LON[areas[name]], LAT[areas[name]]) >= 0).all()


def test_edges_that_are_given_win():
    assert GridSettings(region="wcpfc", south=-10, west=140).lattice() == ef.Grid(140, -130, -10, 65)
    assert IndexGrid(region="iotc").lattice() == ef.Grid(20, 150, -55, 35, 1)
    assert GridSettings(region="iotc.shp").lattice() == ef.Grid()
    stored = GridSettings(region="wcpfc").model_dump(mode="json", exclude_none=True)
    assert GridSettings(**stored) == GridSettings(region="wcpfc")


def fished(folder, grid):
    (folder / "sets.csv").write_text("lon,lat,hooks\n179.5,0.5,1\n-179.5,0.5,20\n-140.5,10.5,300\n")
    source = {"type": "points", "path": "sets.csv", "value": "hooks"}
    study = write_study(folder, grid=grid, fisheries={"a": {"effort": source}})
    return float(ef.run(study, folder / "out", stage="effort", workers=1).footprints["a"]["effort"].sum())


def test_a_study_names_its_commission(tmp_path):
    (tmp_path / "WCPFC").mkdir()  # a folder of downloads
    assert fished(tmp_path, {"region": "WCPFC", "resolution": 1}) == 21


def test_a_file_with_a_commission_s_name_is_still_the_region(tmp_path):
    (tmp_path / "iattc").write_text('wkt\n"POLYGON ((-180 0, -170 0, -170 5, -180 5, -180 0))"\n')
    assert fished(tmp_path, vars(ef.Grid(170, -130, -5, 15, 1)) | {"region": "iattc"}) == 20


@pytest.mark.parametrize("region", ["iotc", {"path": "iotc"}])
def test_only_the_commission_itself_gives_its_edges(tmp_path, region):
    study = write_study(tmp_path, grid={"region": region})
    assert ef.load_study(study).grid.lattice() == ef.Grid(20, 150, -55, 35)
    (tmp_path / "iotc").write_text('wkt\n"POLYGON ((-120 0, -110 0, -110 5, -120 5, -120 0))"\n')
    assert ef.load_study(study).grid.lattice() == ef.Grid(-150, -70, -50, 50)


def test_a_footprint_names_its_commission():
    sets = pd.DataFrame({"lon": [19.5, 21.5], "lat": [-40.5, -40.5], "hooks": [1, 20]})
    footprint = ef.footprint(sets, region="iccat", value="hooks")
    assert footprint["effort"].sum() == 1


@pytest.mark.parametrize(
    ("settings", "ocean"),
    [
        ({}, "Pacific"),
        ({"region": "WCPFC"}, "Pacific"),
        ({"region": "iotc"}, "Indian"),
        ({"region": "iccat"}, "Atlantic"),
        ({"west": 170, "east": -170}, "Pacific"),
        ({"west": 40, "east": 100, "south": -30, "north": 20}, "Indian"),
        ({"west": -98, "east": -80, "south": 18, "north": 31}, "Atlantic"),
        ({"west": -20, "east": 60, "south": -45, "north": -20}, None),
        ({"west": 48, "east": 54, "south": 37, "north": 46}, None),
    ],
)
def test_the_ocean_of_a_grid(settings, ocean):
    assert ocean_of(GridSettings(**settings)) == ocean


def test_a_psa_names_its_commission():
    path = ROOT / "pipelines/psa_simulated/study.yaml"
    named = psa.load_study(path, values={"grid": {"region": "IATTC", "resolution": 1}, "draws": 20})
    by_file = psa.load_study(path, values={"draws": 20})
    found, expected = (psa.run(study, workers=1, cache=False).tables for study in (named, by_file))
    pd.testing.assert_frame_equal(found["availability"], expected["availability"])


def test_an_index_names_its_commission():
    sets = {"path": "bundled:pipelines/silky_index/simulated_sets.csv", "catch": "dead"}
    keys = {"sets": sets, "model": {"position": 0, "season": 0, "zero_inflation": "none"}}

    def index(region):
        study = abundance.IndexStudy.model_validate(keys | {"grid": {"region": region}})
        return abundance.run(study, workers=1, cache=False).index

    pd.testing.assert_frame_equal(index("iattc"), index("bundled:shapefiles/eastern_pacific.shp"))

"""Sea that the predictors do not cover."""

import numpy as np

from geo_easifish.sdm.training_area import environment
from geo_easifish.spatial.region import Space
from geo_easifish.study.ranges import SdmSettings
from tests.helpers import GRID


def test_predictors_with_the_same_gaps_share_a_warning_that_says_where():
    holed = np.ones(GRID.shape)
    holed[2, 3:6] = np.nan
    cornered = np.ones(GRID.shape)
    cornered[9, 0] = np.nan
    layers = {"sst": holed, "depth": cornered, "salinity": holed.copy(), "coast": np.ones(GRID.shape)}
    record = np.array([-115.0]), np.array([5.0])
    found = environment(GRID, layers, np.zeros(GRID.shape), Space(GRID), *record, SdmSettings(fill_km=0))
    assert [str(one).split(" within")[0] for one in found.warnings] == [
        "3 sea cells, such as that at 7.5°N, 115.5°W, have no sst or salinity",
        "1 sea cells, such as that at 0.5°N, 119.5°W, have no depth",
    ]

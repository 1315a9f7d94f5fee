"""Which oceans a grid lies in, going by the bundled areas of the tuna commissions."""

from __future__ import annotations

from functools import lru_cache

import geopandas as gpd
import numpy as np
import shapely

from geo_easifish.bundled import COMMISSIONS, PREFIX, bundled_path
from geo_easifish.common.arrays import Floats, Mask
from geo_easifish.spatial.grid import Grid

_STEPS = (np.arange(100) + 0.5) / 100


def _points(grid: Grid) -> list[Floats]:
    """The longitudes and latitudes of 100 by 100 points spread evenly over the grid."""
    lon = (grid.west + _STEPS * (grid.east - grid.west) + 180) % 360 - 180
    lat = grid.south + _STEPS * (grid.north - grid.south)
    return [axis.ravel() for axis in np.meshgrid(lon, lat)]


@lru_cache
def _points_by_ocean(grid: Grid) -> dict[str, Mask]:
    points = _points(grid)
    oceans = {commission.ocean: np.zeros(len(points[0]), bool) for commission in COMMISSIONS.values()}
    for commission in COMMISSIONS.values():
        area = gpd.read_file(bundled_path(commission.path.removeprefix(PREFIX))).geometry[0]
        oceans[commission.ocean] |= shapely.intersects_xy(area, *points)
    return oceans


def ocean_shares(grid: Grid, region: Mask | None = None) -> dict[str, float]:
    """Each ocean's share of the sea in a grid, or in a region of it.

    Sea that is in no commission's area is not counted. The result is empty if there is no other.
    """
    counted = True if region is None else region.ravel()[grid.cell(*_points(grid))]
    counts = {ocean: int((inside & counted).sum()) for ocean, inside in _points_by_ocean(grid).items()}
    return {ocean: count / sum(counts.values()) for ocean, count in counts.items() if count}

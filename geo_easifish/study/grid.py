"""The `grid` section of a study file."""

from __future__ import annotations

import math
from typing import Self

from pydantic import model_validator

from geo_easifish.bundled import COMMISSIONS, Commission
from geo_easifish.common.arrays import Mask
from geo_easifish.errors import InputError
from geo_easifish.spatial.grid import Grid
from geo_easifish.study.base import Model, Number, Positive, invalid
from geo_easifish.study.files import ShapeFile

#: A grid lies plainly in an ocean when that ocean has this share of its sea.
PLAINLY = 0.8


def _edges(commission: Commission, resolution: object) -> dict[str, float]:
    """The edges of a commission's area, moved outwards to whole multiples of the cell size."""
    step = 1.0  # an invalid resolution gets its own error
    if isinstance(resolution, int | float) and 1e-6 < resolution < 90:
        step = resolution

    west = math.floor(commission.west / step + 1e-6) * step
    east = math.ceil(commission.east / step - 1e-6) * step
    south = math.floor(commission.south / step + 1e-6) * step
    north = math.ceil(commission.north / step - 1e-6) * step
    edges = {"west": west, "east": east - 360 if east > 180 else east, "south": south, "north": north}
    return {name: round(edge, 10) for name, edge in edges.items()}


def region_path(grid: object) -> str:
    """The `region` of a grid's keys before they are validated, written as a path alone or under `path`."""
    region = grid.get("region") if isinstance(grid, dict) else None
    path = region.get("path") if isinstance(region, dict) else region
    return path if isinstance(path, str) else ""


class GridSettings(Model):
    """The longitude-latitude grid of the analysis. It crosses 180° if `east` is less than `west`."""

    west: Number = -150.0
    """The western edge, in degrees east."""
    east: Number = -70.0
    """The eastern edge, in degrees east."""
    south: Number = -50.0
    """The southern edge, in degrees north."""
    north: Number = 50.0
    """The northern edge, in degrees north."""
    resolution: Positive = 0.5
    """The size of a cell, in degrees."""
    region: ShapeFile | None = None
    """The area to assess: `iattc`, `wcpfc`, `iotc` or `iccat`, or a file of polygons, or a raster that is
    above zero there. With a commission's name, the edges default to those of its area.

    The default is the whole grid.
    """

    @model_validator(mode="before")
    @classmethod
    def _edges_of_commission(cls, data: object) -> object:
        """Take the edges that are not given from the commission that `region` names."""
        commission = COMMISSIONS.get(region_path(data).lower())
        if commission is None or not isinstance(data, dict):
            return data
        resolution = data.get("resolution", cls.model_fields["resolution"].default)
        return _edges(commission, resolution) | data

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        try:
            self.lattice()
        except InputError as error:
            raise invalid(error.problems[0].cause, error.problems[0].remedy) from None
        return self

    def lattice(self) -> Grid:
        """The `Grid` with these edges and this resolution. The region is not applied."""
        return Grid(self.west, self.east, self.south, self.north, self.resolution)


def ocean_of(settings: GridSettings, region: Mask | None = None) -> str | None:
    """The ocean of a bundled region, or of a grid that lies plainly in one: Pacific, Indian or Atlantic.

    `region` has the cells of any other region, where they are known.

    >>> ocean_of(GridSettings(region="iotc")), ocean_of(GridSettings(west=-180, east=180))
    ('Indian', None)
    """
    path = settings.region.path if settings.region else ""
    for name, commission in COMMISSIONS.items():
        if path.lower() in (name, commission.path):
            return commission.ocean
    from geo_easifish.spatial.oceans import ocean_shares

    shares = ocean_shares(settings.lattice(), region)
    return next((ocean for ocean, share in shares.items() if share >= PLAINLY), None)

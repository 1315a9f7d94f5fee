"""Where a range is trained: the grid, the cells that may hold the background, and their predictors."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from geo_easifish.common import limits
from geo_easifish.common.arrays import Floats, Ints, Mask
from geo_easifish.common.formats import latitude_label, longitude_label
from geo_easifish.common.warnings import RunWarning, warning
from geo_easifish.sdm.predictors import fill_gaps, over_the_year
from geo_easifish.spatial.grid import Grid, nearest_km
from geo_easifish.spatial.region import Space, box_mask
from geo_easifish.study.ranges import SdmSettings

#: Beyond the region, the background is the sea within this distance of a record.
REACH_KM = 1000


@dataclass(frozen=True)
class TrainingPredictors:
    """Predictors on the training grid, by flat cell."""

    grid: Grid
    names: list[str]
    values: Floats
    """(cells, predictors), over the whole year."""
    usable: Mask
    """Cells in the training area that have every predictor."""
    land: Mask
    cells_filled: dict[str, int] = field(default_factory=dict)
    """For each predictor, how many sea cells took a nearby value."""
    warnings: list[RunWarning] = field(default_factory=list)
    monthly: dict[str, Floats] = field(default_factory=dict)
    """(12, cells) for each predictor that has months."""
    categorical: Collection[str] = ()

    def at(self, cells: Ints, months: Ints) -> Floats:
        """(cells, predictors), each cell in its own month. Month 0 is the whole year."""
        values = self.values[cells]
        dated = months > 0
        for name, by_month in self.monthly.items():
            values[dated, self.names.index(name)] = by_month[months[dated] - 1, cells[dated]]
        return values


def widened(grid: Grid, lon: Floats, lat: Floats, margin: float) -> Grid:
    """The grid, grown by whole cells to hold the positions that lie beyond it and a margin round them."""
    beyond = grid.cell(lon, lat) < 0
    if not beyond.any():
        return grid
    lon = grid.wrap(lon[beyond])
    lat = lat[beyond]
    step = grid.resolution

    def growth(distance: float, most: float) -> float:
        return float(np.clip(np.ceil((distance + margin) / step), 0, np.floor(most / step + 1e-6))) * step

    spare = 360 - (grid.east - grid.west)
    west = growth(grid.west - lon.min(), spare)
    south = growth(grid.south - lat.min(), 90 + grid.south)
    north = growth(lat.max() - grid.north, 90 - grid.north)
    east = growth(lon.max() - grid.east, spare - west)
    return Grid(
        grid.west - west, grid.east + east, max(grid.south - south, -90), min(grid.north + north, 90), step
    )


def training_area(region: Mask, sea: Mask, lon: Floats, lat: Floats, grid: Grid) -> Mask:
    """The region, and the sea near any record at sea beyond it. The masks are flat."""
    cell = grid.cell(lon, lat)
    beyond = np.unique(cell[(cell >= 0) & sea[cell] & ~region[cell]])
    others = np.flatnonzero(sea & ~region)
    area = region.copy()
    if beyond.size and region.any():  # a record in a coastal cell just outside the region does not widen it
        beyond = beyond[nearest_km(grid.centres(beyond), grid.centres(np.flatnonzero(region)), 150)[0] > 150]
    if beyond.size:
        area[others[nearest_km(grid.centres(others), grid.centres(beyond), REACH_KM)[0] <= REACH_KM]] = True
    area[cell[(cell >= 0) & sea[cell]]] = True
    return area


def training_grid(grid: Grid, lon: Floats, lat: Floats, settings: SdmSettings) -> Grid:
    """The study's grid, widened to `extent` or else to the records at these positions."""
    if settings.pseudo_absences.fisheries:  # footprints end at the grid's edges, so the records must too
        training = grid
    elif box := settings.extent:
        east = box.east + 360 * (box.east < box.west)
        edge_lon, edge_lat = np.meshgrid(np.linspace(box.west, east, 721), [box.south, box.north])
        training = widened(grid, edge_lon.ravel(), edge_lat.ravel(), 0)
    else:
        training = widened(grid, lon, lat, REACH_KM / 111)
    limits.MODEL_CELLS.check(training.size)
    return training


def study_cells(training: Grid, grid: Grid) -> Ints:
    """The training grid's flat index of each cell of the study's grid."""
    return training.cell(*grid.centres(np.arange(grid.size)))


def _gap_warning(
    predictors: list[str], cells: Ints, grid: Grid, fill_km: float, *, is_monthly: bool
) -> RunWarning:
    """The warning for the sea cells in which these predictors have no value."""
    lon, lat = grid.centres(cells[[len(cells) // 2]])
    return warning(
        "gaps in a predictor",
        "{cells:,} sea cells, such as that at {place}, have no {predictor} within {km:g} km{when}, so they "
        "cannot be in the range; if the species lives there, raise `sdm.fill_km` or use a predictor that "
        "covers them",
        cells=len(cells),
        place=f"{latitude_label(float(lat[0]))}, {longitude_label(float(lon[0]))}",
        predictor=" or ".join(predictors),
        km=fill_km,
        when=" in some month" * is_monthly,
    )


def environment(
    grid: Grid,
    predictors: Mapping[str, Floats],
    land_share: Floats,
    space: Space,
    lon: Floats,
    lat: Floats,
    settings: SdmSettings,
    categorical: Collection[str] = (),
) -> TrainingPredictors:
    """The predictors on the training grid, with their coastal gaps filled, for records at `lon` and `lat`.

    Each is one raster, or a stack of twelve. A cell with a gap in any month is left out.
    """
    land_share = land_share.ravel()
    region = np.zeros(grid.size, bool)
    region[study_cells(grid, space.grid)] = space.inside.ravel()
    stated = region if space.region is not None else np.zeros_like(region)
    sea = (land_share < 0.99) | stated
    cells_filled = {}
    columns = []
    lacking: dict[tuple[bytes, bool], list[str]] = {}  # predictors with the same gaps share a warning
    monthly = {}
    for name, raster in predictors.items():
        steps = raster.reshape(-1, *grid.shape)
        filled = np.array(
            [fill_gaps(step, sea.reshape(grid.shape), grid, settings.fill_km)[0] for step in steps]
        )
        complete = ~np.isnan(filled).any(axis=0)
        cells_filled[name] = int((complete & np.isnan(steps).any(axis=0)).sum())
        if len(steps) > 1:
            monthly[name] = filled.reshape(12, -1)
        year = over_the_year(filled, categorical=name in categorical)
        columns.append(np.where(complete, year, np.nan).ravel())
        gaps = np.flatnonzero(np.isnan(columns[-1]) & region & ((land_share <= 0.5) | stated))
        if len(gaps):
            lacking.setdefault((gaps.tobytes(), name in monthly), []).append(name)
    warnings = [
        _gap_warning(names, np.frombuffer(cells, np.intp), grid, settings.fill_km, is_monthly=is_monthly)
        for (cells, is_monthly), names in lacking.items()
    ]
    values = np.column_stack(columns)
    if settings.extent:
        area = box_mask(settings.extent, grid).ravel() & (sea | region)
    else:
        area = training_area(region, sea, lon, lat, grid)
    if settings.pseudo_absences.fisheries:
        area &= region
    usable = area & ~np.isnan(values).any(axis=1)
    return TrainingPredictors(
        grid, list(predictors), values, usable, ~sea, cells_filled, warnings, monthly, categorical
    )

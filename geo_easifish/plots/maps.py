"""Maps, in the grid's own longitudes, so that a grid across 180° draws in one piece."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from geo_easifish.common.arrays import Floats, Mask
from geo_easifish.common.formats import latitude_label, longitude_label, unit_words
from geo_easifish.common.thresholds import occupied
from geo_easifish.errors import bad_input
from geo_easifish.plots import style
from geo_easifish.plots.coast import coast
from geo_easifish.plots.style import INK, literal
from geo_easifish.spatial.grid import Grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colorbar import Colorbar
    from matplotlib.image import AxesImage
    from matplotlib.path import Path

LAND = "#d9d4c7"
NO_DATA = "#f1f2f3"
UNFISHED = "#ffffff"
_EDGE = "#c2301c"
_DEGREE_STEPS = (1, 2, 3, 5, 6, 10)
_TITLES = {"mess": "MESS"}
_LAYERS = {
    "disagreement": ("Spread of the members (sd)", "magma_r", 0, None),
    "mess": ("MESS (below 0: extrapolation)", "RdBu", -50, 50),
}


@lru_cache(8)
def _land(grid: Grid) -> Path:
    from matplotlib.path import Path

    return Path.make_compound_path(*(Path(ring, closed=True) for ring in coast(grid)))


def base_map(ax: Axes, grid: Grid, title: str) -> None:
    """Draw the land, set the limits to the grid, and label the axes in degrees."""
    from matplotlib.patches import PathPatch
    from matplotlib.ticker import MaxNLocator

    if coast(grid):
        land = PathPatch(_land(grid), facecolor=LAND, edgecolor="#5b6068", linewidth=0.35, zorder=2)
        land.set_in_layout(False)
        ax.add_artist(land)
    ax.set_xlim(grid.west, grid.east)
    ax.set_ylim(grid.south, grid.north)
    ax.set_facecolor(NO_DATA)
    ax.set_aspect(1)
    ax.set_title(title)
    ax.spines[:].set_visible(True)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=_DEGREE_STEPS))
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=_DEGREE_STEPS))
    ax.xaxis.set_major_formatter(lambda value, _: longitude_label(value))
    ax.yaxis.set_major_formatter(lambda value, _: latitude_label(value))
    ax.tick_params(labelsize=8)


def show_cells(
    ax: Axes, values: Floats, grid: Grid, *, white_zeros: bool = False, **colours: Any
) -> AxesImage:
    """Show a grid's values, north first. `colours` are `imshow`'s `cmap`, `norm`, `vmin` and `vmax`."""
    from matplotlib.colors import ListedColormap

    placing: dict[str, Any] = {
        "extent": (grid.west, grid.east, grid.south, grid.north),
        "origin": "upper",
        "interpolation": "none",
        "interpolation_stage": "rgba",
    }
    is_white = (values == 0) & white_zeros
    image = ax.imshow(np.ma.masked_array(values, is_white), **placing, **colours)
    if is_white.any():
        ax.imshow(np.ma.masked_array(values, ~is_white), cmap=ListedColormap([UNFISHED]), **placing)
    return image


def colour_bar(ax: Axes, image: AxesImage, label: str, unit: str = "") -> Colorbar:
    """Add the image's colour bar to the right of the axes, with its values written as decimals."""
    from matplotlib.colors import LogNorm
    from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator

    ticks: Locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    if isinstance(image.norm, LogNorm):
        low, high = image.get_clim()
        ticks = LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,), numticks=99)
    decimals = FuncFormatter(lambda value, _: f"{value:,.10g}{unit}".replace("-", "−"))
    bar = ax.figure.colorbar(image, ax=ax, ticks=ticks, format=decimals, shrink=0.8, aspect=24, pad=0.03)
    bar.minorticks_off()
    bar.set_label(label, size=8)
    bar.ax.tick_params(labelsize=8)
    return bar


def footprint_map(footprint: xr.Dataset, band: str = "effort", *, ax: Axes | None = None) -> Axes:
    """Map a fishery's footprint. Unfished sea is white, and cells outside the region are grey.

    Parameters
    ----------
    footprint
        An entry of `Results.footprints`, or what `footprint` returns.
    band
        `effort`, or `fished` for the share of each cell that is fished. Effort has a logarithmic scale if
        it spans more than a factor of 20.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from geo_easifish import plots
    >>> import geo_easifish as ef
    >>> sets = pd.DataFrame({"lon": [-117.0, -112.0], "lat": [7.0, 2.0]})
    >>> ax = plots.footprint_map(ef.footprint(sets, ef.Grid(-120, -110, 0, 10, 5)), "fished")
    >>> ax.images[0].colorbar.ax.get_ylabel()
    'Share of the cell fished'
    """
    from matplotlib.colors import LogNorm, Normalize

    ax = style.axis(ax)
    grid = Grid.of(footprint)
    values = footprint[band].to_numpy()
    shown = np.where(values > 0, values, np.nan)
    top = np.nanmax(values, initial=0)
    low = np.nanmin(shown, initial=np.inf)
    logarithmic = band == "effort" and top > 20 * low
    norm = Normalize(0, top if band == "effort" and top else 1)
    if logarithmic:
        norm = LogNorm(max(low, top / 1e5), top)
    units = literal(unit_words(footprint.attrs.get("units") or "effort")).capitalize()
    image = show_cells(ax, values, grid, cmap="viridis_r", norm=norm, white_zeros=True)
    colour_bar(ax, image, f"{units} per cell" if band == "effort" else "Share of the cell fished")
    base_map(ax, grid, literal(footprint.attrs.get("fishery", ""), 36))
    return ax


def _rings(x: Floats, y: Floats, cells: Mask) -> Path:
    """The outline of the marked cells, whose centres are at `x` and `y`."""
    import contourpy
    from matplotlib.path import Path

    x, y = (np.pad(axis, 1, "reflect", reflect_type="odd") for axis in (x, y))
    generator: Any = contourpy.contour_generator(x, y, np.pad(cells, 1), fill_type="ChunkCombinedCode")
    points, codes = generator.filled(0.5, 2)
    return Path(points[0], codes[0])


def _outline(ax: Axes, cells: Mask, grid: Grid, *, hatched: bool) -> None:
    from matplotlib.patches import PathPatch

    if not cells.any():
        return
    outline = PathPatch(_rings(grid.lon, grid.lat, cells), fill=False, in_layout=False)
    if hatched:
        outline.set(hatch="////", edgecolor="#8a8f98", linewidth=0, zorder=1.4)
    else:
        outline.set(edgecolor=_EDGE, linewidth=0.7, zorder=1.5)
    ax.add_artist(outline)


def _records(ax: Axes, points: pd.DataFrame, grid: Grid) -> None:
    """Draw a dot for each record, at the mean position of its training points."""
    present = points[points["presence"] == 1]
    present = present.assign(lon=grid.wrap(present["lon"].to_numpy()))
    if "record" in present:
        present = present.groupby("record")[["lon", "lat"]].mean()
    width = float(np.clip(90 / len(present) ** 0.5, 0.8, 6)) ** 0.5
    spots = present[["lon", "lat"]].drop_duplicates()
    (dots,) = ax.plot(spots["lon"], spots["lat"], "o", color="#f28e1c", markersize=width, label="records")
    dots.set(markeredgecolor=INK, markeredgewidth=0.18, zorder=2.5, snap=False, in_layout=False)


def catch_map(shares: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Map each cell's `share` of a species' expected catch. Cells with no catch are white."""
    from matplotlib.colors import LogNorm

    ax = style.axis(ax)
    grid = Grid.of(shares)
    percent = 100 * shares["share"].to_numpy()
    top = np.nanmax(percent, initial=0) or 1
    image = show_cells(ax, percent, grid, cmap="magma_r", white_zeros=True, norm=LogNorm(top / 300, top))
    colour_bar(ax, image, "Share of the catch in a cell", "%")
    base_map(ax, grid, f"{literal(shares['share'].attrs.get('species', ''), 22)}: expected catch")
    return ax


def member_map(species: xr.Dataset, member: str, title: str, *, ax: Axes | None = None) -> Axes:
    """A small map of one member's probability, from 0 (pale) to 1 (dark)."""
    ax = style.axis(ax)
    grid = Grid.of(species)
    show_cells(ax, species[member].to_numpy(), grid, cmap="YlGnBu", vmin=0, vmax=1)
    base_map(ax, grid, "")
    ax.set(xticks=[], yticks=[])
    ax.set_title(literal(title, 30), size=8)
    return ax


def range_map(
    species: xr.Dataset,
    layer: str = "probability",
    records: pd.DataFrame | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Map a species' probability of occurrence, with the edge of its range at ψ.

    A range that is projected onto other layers is hatched where the model extrapolates.

    Parameters
    ----------
    species
        An entry of `Results.ranges`, or what `fit_range` returns.
    layer
        `probability`; or, for a fitted range, a member's name, `disagreement` or `mess`.
    records
        The species' rows of `sdm_points`. Its presences are drawn as dots.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from geo_easifish import plots
    >>> cells = {"lat": [7.5, 2.5], "lon": [-117.5, -112.5]}
    >>> silky = xr.Dataset({"probability": (("lat", "lon"), [[0.1, 0.2], [0.3, 0.4]])}, cells)
    >>> plots.range_map(silky.assign_attrs(species="FAL", psi=0.25)).get_title()
    'FAL, edge at ψ = 0.25'
    """
    ax = style.axis(ax)
    grid = Grid.of(species)
    values = species[layer].to_numpy()
    label, colours, low, high = _LAYERS.get(layer, ("Probability", "YlGnBu", 0, 1))
    bar = colour_bar(ax, show_cells(ax, values, grid, cmap=colours, vmin=low, vmax=high), label)
    title = literal(species.attrs.get("species", ""), 28)
    psi = species.attrs.get("psi")
    if layer == "probability" and psi is not None:
        _outline(ax, occupied(values, psi), grid, hatched=False)
        if species.attrs.get("projected") and "mess" in species:
            _outline(ax, species["mess"].to_numpy() < 0, grid, hatched=True)
        if species.attrs.get("psi_rule") != "not needed":
            bar.ax.axhline(psi, color=_EDGE, linewidth=1.5)
            title += f", edge at ψ = {psi:.3g}"
    if records is not None and len(records):
        _records(ax, records, grid)
    base_map(
        ax, grid, title if layer == "probability" else f"{title}: {literal(_TITLES.get(layer, layer), 20)}"
    )
    return ax


def missed_catch_map(range: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Map the catch of a range's test that lies outside the range, with the edge of the range at ψ.

    Sea with no missed catch is white. The scale is logarithmic, and ends at the test's greatest catch in
    any cell, so a range that misses little looks pale.

    Parameters
    ----------
    range
        An entry of `Results.ranges` whose range has a `test`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from geo_easifish import plots
    >>> cells = {"lat": [7.5, 2.5], "lon": [-117.5, -112.5]}
    >>> silky = xr.Dataset({"probability": (("lat", "lon"), [[0.1, 0.2], [0.3, 0.4]])}, cells)
    >>> silky["test_catch"] = silky["probability"].copy(data=[[0.0, 0.3], [0.2, 0.5]])
    >>> silky["missed_catch"] = silky["test_catch"].where(silky["probability"] < 0.25, 0)
    >>> plots.missed_catch_map(silky.assign_attrs(species="FAL", psi=0.25)).get_title()
    'FAL: catch missed'
    """
    from matplotlib.colors import LogNorm

    if "missed_catch" not in range:
        raise bad_input("the range has no test, so no catch is missed", "give the study's range a `test`")
    ax = style.axis(ax)
    grid = Grid.of(range)
    probability = range["probability"].to_numpy()
    percent = 100 * np.nan_to_num(range["missed_catch"].to_numpy())
    percent[np.isnan(probability) & (percent == 0)] = np.nan
    top = 100 * np.nanmax(range["test_catch"].to_numpy(), initial=0) or 1
    image = show_cells(ax, percent, grid, cmap="viridis_r", white_zeros=True, norm=LogNorm(top / 300, top))
    colour_bar(ax, image, "Share of the test's catch in a cell", "%")
    _outline(ax, occupied(probability, range.attrs["psi"]), grid, hatched=False)
    base_map(ax, grid, f"{literal(range.attrs.get('species', ''), 22)}: catch missed")
    return ax


def density_map(density: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Map density relative to its mean, hatched where it is extrapolated."""
    ax = style.axis(ax)
    grid = Grid.of(density)
    per_km2 = density["share"].to_numpy() / grid.row_area_km2[:, None]
    relative = per_km2 / per_km2[per_km2 > 0].mean()
    top = np.quantile(relative[relative > 0], 0.995)
    image = show_cells(ax, relative, grid, cmap="YlGnBu", vmin=0, vmax=top)
    colour_bar(ax, image, "Density over its mean")
    if "extrapolated" in density:
        _outline(ax, density["extrapolated"].to_numpy() > 0.5, grid, hatched=True)
    base_map(ax, grid, literal(density.attrs.get("species", ""), 28))
    return ax


def overlay(image: Mapping[str, Any], title: str = "", *, ax: Axes | None = None) -> Axes:
    """Show a scanned map with the cells that were read from it outlined, and excluded parts hatched.

    Parameters
    ----------
    image
        An entry of `Results.overlays`.
    title
        The figure's title.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from geo_easifish import plots
    >>> scan = np.full((20, 20, 3), 255, np.uint8)
    >>> image = {"image": scan, "chosen": np.eye(20, dtype=bool), "step": 1, "excluded": []}
    >>> plots.overlay(image, "artisanal").get_xlabel()
    'x (pixels)'
    """
    from matplotlib.patches import PathPatch, Rectangle
    from PIL import Image

    ax = style.axis(ax)
    step = image["step"]
    chosen = image["chosen"]
    extent = (0, chosen.shape[1] * step, chosen.shape[0] * step, 0)
    picture = Image.fromarray(np.asarray(image["image"])).convert("RGB").resize(chosen.shape[::-1])
    picture.paste((0, 200, 255), mask=Image.fromarray(chosen.astype(np.uint8) * 70))
    ax.imshow(np.asarray(picture), extent=extent, interpolation="hanning")
    if chosen.any() and not chosen.all():
        x, y = ((np.arange(count) + 0.5) * step for count in chosen.shape[::-1])
        ax.add_artist(
            PathPatch(_rings(x, y, chosen), fill=False, color="#0050c8", linewidth=0.5, in_layout=False)
        )
    for left, top, right, bottom in image["excluded"]:
        ax.add_artist(
            Rectangle(
                (left, top), right - left, bottom - top, fill=False, hatch="//", color=INK, linewidth=0.6
            )
        )
    ax.set(
        xlim=extent[:2], ylim=extent[2:], xlabel="x (pixels)", ylabel="y (pixels)", title=literal(title, 60)
    )
    return ax

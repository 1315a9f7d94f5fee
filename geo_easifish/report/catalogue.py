"""Which figures a run gets, with their sizes and captions. Each holds only the data that it draws."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from geo_easifish.common.formats import file_names
from geo_easifish.export import catches
from geo_easifish.plots import biology, maps, models, ranks, status, thresholds
from geo_easifish.plots.figure import Figure, Panel
from geo_easifish.report.densities import density_figures
from geo_easifish.report.levels import known_levels
from geo_easifish.report.pictures import only_linked
from geo_easifish.report.wording import MIXED_CATEGORIES, percent
from geo_easifish.results import Results
from geo_easifish.spatial.grid import Grid
from geo_easifish.study.scenarios import STATUS_QUO

#: Larger grids are shown in blocks of cells. No number is taken from what is shown.
PREVIEW_CELLS = 300_000
PAGE = 7.2


@dataclass(frozen=True)
class Previews:
    """Footprints and ranges made small enough to draw: each cell is `factor` grid cells across."""

    footprints: dict[str, xr.Dataset]
    ranges: dict[str, xr.Dataset]
    factor: int


def previews(results: Results) -> Previews:
    """The run's rasters, coarsened to about `PREVIEW_CELLS` cells where they have more."""
    grid = results.study.grid.lattice()
    factor = min(math.ceil(math.sqrt(grid.size / PREVIEW_CELLS)), *grid.shape)

    def shrink(dataset: xr.Dataset, how: str) -> xr.Dataset:
        dataset = dataset.drop_dims("month", errors="ignore")
        blocks = dataset.coarsen(lat=factor, lon=factor, boundary="trim")
        with np.errstate(all="ignore"):
            return dataset.compute() if factor == 1 else getattr(blocks, how)(keep_attrs=True).compute()

    def shrink_range(dataset: xr.Dataset) -> xr.Dataset:
        small = shrink(dataset, "mean")
        if "test_catch" in dataset:  # shares of a catch add up
            small = small.assign(shrink(dataset[["test_catch", "missed_catch"]], "sum").data_vars)
        return small

    footprints = {name: shrink(dataset, "max") for name, dataset in results.footprints.items()}
    return Previews(
        footprints, {name: shrink_range(dataset) for name, dataset in results.ranges.items()}, factor
    )


def _map_size(dataset: xr.Dataset) -> tuple[float, float]:
    rows, columns = Grid.of(dataset).shape
    width = float(np.clip(3.3 * columns / rows, 2, 5.8))
    return width + 1.55, float(np.clip(width * rows / columns, 1.5, 3.3)) + 0.65


def _own(results: Results, table: str, species: str) -> pd.DataFrame:
    rows = results.tables.get(table, pd.DataFrame({"species": []}))
    return rows[rows["species"] == species].reset_index(drop=True)


def _fishery_figure(mortality: pd.DataFrame, height: float) -> Figure:
    rows = mortality[mortality["scenario"] == STATUS_QUO]
    panels = [Panel(status.mortality, (rows,))]
    caption = "The fishing mortality proxy F̃, by fishery."
    if "impact_share" in rows:
        panels.insert(0, Panel(status.impact_shares, (rows,)))
        caption = "Each fishery's share of the impact, the greatest first, beside its part of the modelled F̃."
    letters = 2 * min(rows["species"].str.len().max(), 44) + min(rows["fishery"].str.len().max(), 30)
    width = max(PAGE, 5 + 0.065 * float(letters))  # long names must leave room for the bars
    return Figure("mortality", "status", caption, panels, (width, height), len(panels))


def _stability_figures(results: Results) -> Iterator[Figure]:
    count = len(results.study.species)
    if "robustness" in results.tables and count > 1:
        base = "effort" if results.study.mortality == "effort" else "direct"
        caption = (
            f"Each species' rank by the {base} formula, and when one choice at a time is changed from that. "
            "A row of one shade is a firm rank. Wider and narrower ranges take ψ at its two bounds. "
            "Coarse cells are those in which a fleet reports its effort, if larger than the grid's; "
            "“partly fished” is the occupancy model's estimate."
        )
        panel = Panel(ranks.rank_stability, (results.tables["robustness"][["variant", "species", "rank"]],))
        yield Figure("rank_stability", "stability", caption, [panel], (PAGE, 0.8 + 0.19 * count))


def _measured(results: Results) -> list[str]:
    """The species whose F̃ and SBR are at a known level. The published convention never uses one."""
    return [] if results.study.mortality == "published" else known_levels(results.vulnerability)


def _phase_panel(results: Results, rows: pd.DataFrame, species: str | None = None) -> Panel:
    is_measured = rows["species"].isin(_measured(results)).all()
    return Panel(status.phase if is_measured else status.assumed_phase, (rows, species))


def _status_figures(results: Results) -> Iterator[Figure]:
    table = results.vulnerability
    count = len(results.study.species)
    base = table[table["scenario"] == STATUS_QUO]
    bars = " Bars are 95% intervals." if count <= 12 else ""
    caption = f"Each species' EASI-Fish category under the status quo, at its mean over the draws.{bars} "
    caption += MIXED_CATEGORIES
    yield Figure(
        "phase", "status", caption, [_phase_panel(results, base)], (PAGE, 4.6 if count <= 12 else 5.8)
    )
    height = max(1.2 + 0.19 * count, 0.6 + 0.19 * len(results.study.fisheries), 2.2)
    yield _fishery_figure(results.mortality, height)
    for code, stem in file_names(results.study.species).items() if len(table) > count else ():
        rows = _own(results, "vulnerability", code)
        caption = f"{code}: F̃/F_ref under each scenario. The dotted line is the status quo."
        ranked = [Panel(status.scenarios, (rows,))]
        yield Figure(
            f"scenarios_{stem}",
            "scenarios",
            caption,
            ranked,
            (PAGE, 1.1 + (0.2 if len(rows) < 20 else 0.145) * len(rows)),
        )
        caption = f"{code}: the scenarios on the phase plot, labelled as in the ranking. {MIXED_CATEGORIES}"
        size = (PAGE, 3.8 if len(rows) < 12 else 5.8)
        yield Figure(f"phase_{stem}", "scenarios", caption, [_phase_panel(results, rows, code)], size)


def _biology_figures(results: Results) -> Iterator[Figure]:
    for code, stem in file_names(results.study.species).items():
        points = _own(results, "reference_points", code)[:1]
        if code not in _measured(results):  # an assumed F̃ on the curve would read as the stock's SPR
            points = points.drop(columns="f")
        drivers = _own(results, "drivers", code)
        panels = [Panel(biology.per_recruit, (_own(results, "per_recruit", code), points))]
        panels += [Panel(biology.drivers, (drivers,))] if len(drivers) else []
        caption = f"{code}: spawning biomass and yield per recruit, at the priors' means"
        caption += ", and the inputs whose uncertainty matters most." if len(drivers) else "."
        yield Figure(f"recruit_{stem}", "biology", caption, panels, (3.9 * len(panels), 2.8), len(panels))
        fits = _own(results, "selectivity_fits", code)
        if len(fits):
            panels = [
                Panel(biology.selectivity_fit, (panel_rows,))
                for _, panel_rows in fits.groupby("fishery", sort=False)
            ]
            columns = min(len(panels), 2)
            caption = f"{code}: selectivity fitted to measured lengths."
            size = (3.9 * columns, 2.6 * math.ceil(len(panels) / columns))
            yield Figure(f"selectivity_{stem}", "biology", caption, panels, size, columns)
        if scores := results.study.species[code].reliability:
            panel = Panel(biology.radar, (scores, code), projection="polar")
            yield Figure(
                f"reliability_{stem}", "biology", f"{code}: data reliability, 0 to 10.", [panel], (3.9, 3.2)
            )


def _footprint_figures(results: Results, shown: Previews) -> Iterator[Figure]:
    for name, stem in file_names(results.footprints).items():
        dataset = shown.footprints[name]
        partial = bool(((dataset["fished"] > 0) & (dataset["fished"] < 1)).any())
        shows = "the share of each cell fished" if partial else "effort"
        caption = f"{name}: {shows}. In white cells no fishing is counted."
        panel = Panel(maps.footprint_map, (dataset, "fished" if partial else "effort"))
        yield Figure(f"footprint_{stem}", "footprints", caption, [panel], _map_size(dataset))
    stems = file_names(results.footprints)
    for (name, n), image in results.overlays.items():
        height = float(np.clip(6.4 * np.divide(*image["chosen"].shape) + 0.7, 2.5, 9))
        caption = (
            f"{name}, source {n + 1}: the chosen cells, in blue, "
            "on the source image. Hatched parts are left out."
        )
        yield Figure(
            f"overlay_{stems[name]}_{n + 1}",
            "footprints",
            caption,
            [Panel(maps.overlay, (image, name))],
            (PAGE, height),
        )


def _presences(points: pd.DataFrame) -> pd.DataFrame:
    """The presences in `sdm_points`, with only the columns that a map needs."""
    if points.empty:
        return points
    return points[points["presence"] == 1].filter(["lon", "lat", "presence", "record"])


def _missed_catch_figure(results: Results, label: str, stem: str, dataset: xr.Dataset) -> Figure:
    missed = 1 - _own(results, "range_tests", label)["catch_held"].iloc[0]
    caption = f"{label}: the {percent(missed)} of its test's catch that lies outside the range (red line)."
    panel = Panel(maps.missed_catch_map, (dataset[["probability", "test_catch", "missed_catch"]],))
    return Figure(f"missed_{stem}", "ranges", caption, [panel], _map_size(dataset))


def _range_figures(results: Results, shown: Previews) -> Iterator[Figure]:
    for label, stem in file_names(results.ranges).items():
        dataset = shown.ranges[label]
        psi = [dataset.attrs[name] for name in ("psi_low", "psi", "psi_high")]
        points = _own(results, "sdm_points", label)
        is_projected = bool(dataset.attrs.get("projected"))
        layers = dataset[["probability", "mess"] if is_projected else ["probability"]]
        caption = f"{label}: probability of occurrence."
        caption += " The red line is the range's edge." * (dataset.attrs["psi_rule"] != "not needed")
        caption += " Dots are the records." * bool(len(points))
        caption += " It is projected, and hatched where it extrapolates." * is_projected
        panel = Panel(maps.range_map, (layers, "probability", _presences(points)))
        yield Figure(f"range_{stem}", "ranges", caption, [panel], _map_size(dataset))
        if "missed_catch" in dataset:
            yield _missed_catch_figure(results, label, stem, dataset)
        curve = _own(results, "psi_curve", label)
        if len(curve) and dataset.attrs["psi_rule"] != "not needed":
            plots = [thresholds.psi_overlap, *([thresholds.psi_status] if "status" in curve else [])]
            caption = (
                f"{label}: how the result follows ψ. The grey band is the range of ψ that the draws use."
            )
            panels = [Panel(plot, (curve, label, psi)) for plot in plots]
            size = (1.6 + 3.2 * len(panels), max(2.9, 1.25 + 0.18 * curve["fishery"].nunique()))
            yield Figure(f"psi_{stem}", "psi", caption, panels, size, len(panels))
        if "mess" in dataset:
            yield from _model_figures(results, label, stem, dataset, psi)


def _members_figure(scores: pd.DataFrame, label: str, stem: str, dataset: xr.Dataset) -> Figure:
    members = scores.iloc[:-1]
    panels = [
        Panel(
            maps.member_map, (dataset[[name]], name, f"{name}, AUC {auc:.2f}{'' if weight else ', unused'}")
        )
        for name, auc, weight in members[["member", "auc", "weight"]].itertuples(index=False)
    ]
    rows, cells_across = Grid.of(dataset).shape
    columns = min(len(panels), 4 if cells_across < 1.5 * rows else 2)
    width = PAGE / max(columns, 2)
    height = min(width * rows / cells_across, 3) + 0.3
    caption = f"{label}: each member's probability, from 0 (pale) to 1 (dark)."
    size = (width * columns, height * math.ceil(len(panels) / columns))
    return Figure(f"members_{stem}", "models", caption, panels, size, columns)


def _model_figures(
    results: Results, label: str, stem: str, dataset: xr.Dataset, psi: Sequence[float]
) -> Iterator[Figure]:
    points = _own(results, "sdm_points", label).filter(["presence", "probability", "out_of_fold"])
    curves = _own(results, "sdm_responses", label)
    caption = f"{label}: predictions at the records and the background, with ψ and its range."
    yield Figure(
        f"density_{stem}", "models", caption, [Panel(models.density_of, (points, label, psi))], (3.9, 2.8)
    )
    panel = Panel(models.importance, (_own(results, "sdm_importance", label),))
    size = (3.9, max(2.8, 0.9 + 0.22 * curves["predictor"].nunique()))
    yield Figure(
        f"importance_{stem}", "models", f"{label}: out-of-fold permutation importance.", [panel], size
    )
    panels = [
        Panel(models.response, (panel_rows, name))
        for name, panel_rows in curves.groupby("predictor", sort=False)
    ]
    columns = len(panels) if len(panels) <= 4 else 3
    caption = (
        f"{label}: response curves. The ensemble is black, and members have their colours under importance."
    )
    yield Figure(
        f"responses_{stem}",
        "models",
        caption,
        panels,
        (max(1.95 * columns, 3.9), 1.9 * math.ceil(len(panels) / columns)),
        columns,
    )
    yield _members_figure(_own(results, "sdm_scores", label), label, stem, dataset)
    layers = xr.Dataset(dataset[["disagreement", "mess"]].data_vars, attrs={"species": label})
    panels = [Panel(maps.range_map, (layers, name)) for name in ("disagreement", "mess")]
    (width, height) = _map_size(dataset)
    caption = f"{label}: where members disagree, and where the model extrapolates."
    size, columns = ((2 * width, height), 2) if width < 5 else ((width, 2 * height), 1)
    yield Figure(f"doubt_{stem}", "models", caption, panels, size, columns)


def _catch_figures(results: Results) -> Iterator[Figure]:
    for label, stem in file_names(results.expected_catch).items():
        shares, how = catches.all_fisheries(results, label)
        basis = "effort times density" if label in results.densities else "the effort within its range"
        caption = f"{label}: where the catch is expected, from {basis}.{how}"
        size = _map_size(shares.to_dataset(name="share"))
        yield Figure(
            f"catch_{stem}",
            "catch",
            caption,
            [Panel(maps.catch_map, (shares.to_dataset(name="share"),))],
            size,
        )


def figures(results: Results, shown: Previews) -> list[Figure]:
    """The figures of the stages that were run. With `figures: report`, only those that the page embeds."""
    assessed = (
        [*_stability_figures(results), *_status_figures(results), *_biology_figures(results)]
        if "vulnerability" in results.tables
        else []
    )
    every = [
        *assessed,
        *_footprint_figures(results, shown),
        *_range_figures(results, shown),
        *_catch_figures(results),
        *density_figures(results, shown.factor, _map_size),
    ]
    left_out = only_linked(every) if results.study.figures == "report" else set()
    return [figure for figure in every if figure.name not in left_out]

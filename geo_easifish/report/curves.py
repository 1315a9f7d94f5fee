"""A species' small line charts, as points for the page to draw: selectivity, and how results follow ψ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geo_easifish.common.arrays import Floats
from geo_easifish.engine.classes import EvenClasses
from geo_easifish.engine.gear import GearSelectivity
from geo_easifish.engine.life_history import midpoints
from geo_easifish.engine.model import species_model
from geo_easifish.engine.sampling import Sampler
from geo_easifish.report.ranking import LogAxis, Tick
from geo_easifish.results import Results
from geo_easifish.study.priors import central
from geo_easifish.study.species import Selectivity

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#555555")
#: Curves often coincide, and a dashed one lets another show through.
_DASHES = ("none", "7 3", "2 3", "10 3 2 3", "4 5")
_SHARES = [Tick(0, "0"), Tick(50, "0.5"), Tick(100, "1")]
_MOST_POINTS = 200


@dataclass(frozen=True)
class Pen:
    """How a line is drawn. A fishery has the same pen throughout the report."""

    colour: str = "#1d2733"
    dashes: str = "none"


_HELD = (("catch_held", "catch held", Pen("#c2301c")), ("effort_held", "effort held", Pen(dashes="4 3")))


@dataclass(frozen=True)
class Line:
    """Points from 0 to 100 on both axes, as SVG lists them."""

    name: str
    pen: Pen
    points: str


@dataclass(frozen=True)
class Chart:
    """A line chart whose positions all run from 0 to 100."""

    caption: str
    x_label: str
    x_ticks: Sequence[Tick]
    y_ticks: Sequence[Tick]
    lines: Sequence[Line]
    rule: float | None
    """Where a vertical line is drawn."""
    band: tuple[float, float] | None = None
    limit: float | None = None
    """The height above which the species is most vulnerable."""


def pen(results: Results, fishery: str) -> Pen:
    """A fishery's colour and dashes, chosen by its position in the study."""
    position = list(results.study.fisheries).index(fishery)
    return Pen(_COLOURS[position % len(_COLOURS)], _DASHES[position % len(_DASHES)])


def _points(across: Floats, up: Floats) -> str:
    pairs = zip(across.tolist(), up.tolist(), strict=True)
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs if not math.isnan(y))


def _selectivity(results: Results, code: str, fishery: str) -> Selectivity | None:
    """The selectivity curve that the study gives, or the one fitted to measured lengths."""
    spec = results.study.species[code].exposure(fishery).selectivity
    if spec is None or not spec.fit:
        return spec
    fits = results.tables["selectivity_fits"]
    curves = fits["curve"][(fits["species"] == code) & (fits["fishery"] == fishery)]
    return Selectivity.model_validate_json(curves.iloc[0])


def selectivity_chart(results: Results, code: str, fisheries: Sequence[str]) -> Chart:
    """These fisheries' curves under the status quo, at the priors' means."""
    model = species_model(results.study, code)
    lengths = midpoints(np.array([model.l_inf]), model.length_step)
    longest = float(lengths[-1])
    stride = math.ceil(len(lengths) / _MOST_POINTS)
    lines = []
    for fishery in fisheries:
        gear = GearSelectivity(model, fishery, _selectivity(results, code, fishery))
        selected = gear.curve(EvenClasses(lengths), Sampler(None, code))[0]
        points = _points(100 * lengths[::stride] / longest, 100 * selected[::stride])
        lines.append(Line(fishery, pen(results, fishery), points))
    step = next((step for step in (1, 2, 5, 10, 20, 50, 100, 200) if longest / step <= 5), 500)
    ticks = [Tick(100 * length / longest, str(length)) for length in range(0, int(longest) + 1, step)]
    mature = 100 * central(model.species.l50 or 0) / longest
    caption = "Selectivity: the lengths that each fishery takes."
    if not 0 < mature <= 100:
        return Chart(caption, "Length, cm", ticks, _SHARES, lines, None)
    return Chart(
        f"{caption} Half are mature at the upright line.", "Length, cm", ticks, _SHARES, lines, mature
    )


def psi_charts(results: Results, label: str, curve: pd.DataFrame) -> Iterator[Chart]:
    """Charts of one range's overlaps and its vulnerability ratio against ψ."""
    psi = results.ranges[label].attrs
    if curve.empty or psi["psi_rule"] == "not needed":
        return
    band = (100 * psi["psi_low"], 100 * psi["psi_high"])
    lines = [
        Line(
            str(name),
            pen(results, str(name)),
            _points(100 * rows["psi"].to_numpy(), 100 * rows["overlap"].to_numpy()),
        )
        for name, rows in curve.groupby("fishery", sort=False)
    ]
    x_label = "Threshold ψ"
    caption = f"The share of the mapped range of {label} that is fished. The draws use the grey band."
    yield Chart(caption, x_label, _SHARES, _SHARES, lines, 100 * psi["psi"], band)
    if "catch_held" in curve and curve["catch_held"].notna().any():
        steps = curve.drop_duplicates("psi")
        lines = [
            Line(name, line_pen, _points(100 * steps["psi"].to_numpy(), 100 * steps[column].to_numpy()))
            for column, name, line_pen in _HELD
        ]
        caption = "The shares of the test's catch (solid) and effort (dashed) that the range holds."
        yield Chart(caption, x_label, _SHARES, _SHARES, lines, 100 * psi["psi"], band)
    if "f_ratio" in curve:
        steps = curve.drop_duplicates("psi").dropna(subset="f_ratio")
        axis = LogAxis.around(steps["f_ratio"])
        heights = np.array([axis.mark(ratio).at for ratio in steps["f_ratio"]])
        line = Line("ratio", Pen(), _points(100 * steps["psi"].to_numpy(), heights))
        caption = "The vulnerability ratio, as a higher threshold narrows the range."
        yield Chart(caption, x_label, _SHARES, axis.ticks, [line], 100 * psi["psi"], band, axis.mark(1).at)

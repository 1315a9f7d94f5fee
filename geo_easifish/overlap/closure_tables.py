"""What each closure does, by cells and by catch: closures.csv and its warnings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from geo_easifish.common.warnings import RunWarning, warning
from geo_easifish.errors import listing
from geo_easifish.overlap.effort_left import EffortLeft
from geo_easifish.overlap.exposure import Exposures, cut_by_catch
from geo_easifish.overlap.ranges import BEST, RangeCounts, Variant
from geo_easifish.study.scenarios import closure_name
from geo_easifish.study.schema import Study, measures_on

#: A warning is given where the shares of overlap and of catch that a closure saves differ by more than this.
DIFFERENT = 0.1
#: A catch that grows by less than this share gets no warning.
NOTICED = 0.01
_COLUMNS = [
    "scenario",
    "species",
    "fishery",
    "overlap",
    "status_quo_overlap",
    "catch_avoided",
    "effort_displaced",
    "cells_closed",
]


def _best_overlaps(counted: RangeCounts | None) -> dict[Variant, float]:
    return dict(zip(counted.variants, counted.counts.overlap[:, BEST], strict=True)) if counted else {}


def closure_table(
    study: Study,
    ranges: Sequence[RangeCounts],
    exposures: Sequence[Exposures],
    left: Mapping[Variant, EffortLeft],
) -> pd.DataFrame:
    """Each scenario's closures beside the status quo, at the best ψ. `ranges` are as counted by cells."""
    by_label = {counted.named.label: counted for counted in ranges}
    rows = []
    for exposed in exposures:
        counted = by_label.get(exposed.label)
        by_cells = _best_overlaps(counted)
        is_by_catch = counted and study.overlap.closures == "catch"
        used = _best_overlaps(cut_by_catch(counted, exposed)) if counted and is_by_catch else by_cells
        for scenario in study.scenarios:
            for name, applied in measures_on(study, scenario, exposed.species).items():
                variant = Variant(name, closure_name([measure for _, measure in applied]))
                if variant in left:
                    today = by_cells.get(Variant(name), np.nan)
                    closed = 1 - by_cells.get(variant, np.nan) / today if today else 0.0
                    effects = exposed.catch_avoided(variant), left[variant].displaced, closed
                    rows.append((scenario, exposed.label, name, used.get(variant, np.nan), today, *effects))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _no_effect(rows: pd.DataFrame) -> RunWarning:
    if rows["effort_displaced"].any():
        return warning(
            "closure has no effect",
            "its closure changes no overlap, as the effort that it displaces meets the species as much as "
            "before, or not at all",
        )
    wording = "its closure changes no overlap, as no cell in a range is fished there at that time"
    return warning("closure has no effect", wording)


def _change(saved: float) -> str:
    return "falls" if saved >= 0 else "rises"


def _unexpected_catch(worst: pd.Series, others: Sequence[str], *, goes_by_cells: bool) -> RunWarning:
    """The warning for the species and fishery whose catch is furthest from what the closed cells suggest."""
    figures = {
        "species": worst["species"],
        "fishery": worst["fishery"],
        "catch": abs(worst["catch_avoided"]),
        "others": f" (see also {listing(others, 4)} in closures.csv)" if others else "",
    }
    if goes_by_cells and not np.isnan(worst["cells_closed"]):
        return warning(
            "closure misjudged by cells",
            "the catch of {species} in '{fishery}' {catch_change} by {catch:.0%}, but its status is computed "
            "from the overlap of fished cells, which {overlap_change} by {overlap:.0%}{others}; "
            "set `overlap: {{closures: catch}}` to compute it from the catch",
            catch_change=_change(worst["catch_avoided"]),
            overlap_change=_change(worst["cells_closed"]),
            overlap=abs(worst["cells_closed"]),
            **figures,
        )
    return warning(
        "closure raises catch",
        "this closure moves '{fishery}' to where {species} is more common, and its catch rises by "
        "{catch:.0%} at the best ψ{others}; close another area, or other months",
        **figures,
    )


def closure_warnings(closures: pd.DataFrame, study: Study) -> Iterator[RunWarning]:
    """Warnings for closures that change nothing, that raise a catch, or whose cells misstate their catch."""
    goes_by_cells = study.overlap.closures == "cells" and study.mortality != "effort"
    for scenario, rows in closures.groupby("scenario", sort=False):
        subject = f"scenario '{scenario}'"
        if not rows["cells_closed"].any() and (rows["catch_avoided"].abs() < 1e-12).all():
            yield _no_effect(rows).about(subject)
        gap = (rows["cells_closed"] - rows["catch_avoided"]).abs()
        unexpected = rows[(rows["catch_avoided"] < -NOTICED) | (goes_by_cells & (gap > DIFFERENT))]
        if unexpected.empty:
            continue
        worst = gap[unexpected.index].fillna(0).idxmax()
        others = [f"{row.species} in '{row.fishery}'" for row in unexpected.drop(index=worst).itertuples()]
        yield _unexpected_catch(unexpected.loc[worst], others, goes_by_cells=goes_by_cells).about(subject)


def nowhere_to_spread(study: Study, left: Mapping[Variant, EffortLeft]) -> Iterator[RunWarning]:
    """Warn where a closure's effort should spread, but the fleet fishes no open cell in that month."""
    for scenario in study.scenarios:
        for code in study.species:
            for name, applied in measures_on(study, scenario, code).items():
                effort = left.get(Variant(name, closure_name([measure for _, measure in applied])))
                if effort and effort.stranded > 0:
                    yield warning(
                        "closure cannot spread",
                        "in some closed month '{fishery}' fishes nowhere else, so {share:.1%} of its effort "
                        "cannot spread and vanishes; close a smaller area",
                        fishery=name,
                        share=effort.stranded,
                    ).about(f"scenario '{scenario}'")

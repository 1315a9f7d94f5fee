"""rebuilt.csv: the ratio that a reader gets from the printed inputs, against which to check a rebuilt study.

A run's overlaps vary together over the draws, and a page can give only their means. The ratio is not linear
in overlap, so the ratio at the mean overlaps is not the mean ratio.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geo_easifish.engine import monte_carlo
from geo_easifish.engine.inputs import printed_estimate
from geo_easifish.engine.model import SpeciesModel
from geo_easifish.engine.overlaps import RangeOverlap
from geo_easifish.engine.sampling import Sampler
from geo_easifish.engine.tables import vulnerability_table


def at_printed_overlaps(model: SpeciesModel) -> SpeciesModel | None:
    """The status quo with each computed overlap held at its value in inputs.csv.

    It is None where no overlap varies, and where a study has no key for the overlaps: under
    `mortality: effort`, and with size ranges.
    """
    if model.convention == "effort" or len(model.ranges) != 1 or model.ranges[0].lengths:
        return None
    sampler = Sampler(model.seed, model.code, 0, model.draws)
    computed = [name for name in model.fisheries if model.species.exposure(name).overlap is None]
    draws = {name: model.ranges[0].draw(name, "", sampler) for name in computed}
    if not any(np.ptp(overlap) for overlap in draws.values()):
        return None
    means = {(name, ""): np.full((1, 1, 1), printed_estimate(overlap)) for name, overlap in draws.items()}
    return replace(model.status_quo(), ranges=[RangeOverlap(means)])


def rebuilt_ratios(model: SpeciesModel) -> dict[str, object]:
    """One row of rebuilt.csv, for a model that `at_printed_overlaps` made."""
    model, _ = monte_carlo.fine_enough(model)
    done = monte_carlo.simulate_in_turn(model)
    row = vulnerability_table(model, done).iloc[0]
    return {column: row[column] for column in ("species", "f_ratio", "f_ratio_direct") if column in row}

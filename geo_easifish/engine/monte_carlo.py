"""The Monte Carlo simulation, in independent blocks of draws that any worker can run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from geo_easifish.common.arrays import Floats
from geo_easifish.engine import kernel
from geo_easifish.engine.draws import ParameterDraws, at_the_means
from geo_easifish.engine.integration import Integrated, integrate
from geo_easifish.engine.known import calibrated, with_known, without_solver_error
from geo_easifish.engine.life_history import class_count
from geo_easifish.engine.model import FINEST, ScenarioFishery, SpeciesModel
from geo_easifish.engine.overlaps import RangeOverlap
from geo_easifish.engine.sampling import Sampler
from geo_easifish.errors import bad_input

BLOCK_DRAWS = 2500
#: The most draws behind the ψ curve.
CURVE_DRAWS = 2000
#: The `direct` model's classes are narrowed until four times as many change SPR by less than this share.
SPR_TOLERANCE = 0.004
#: An SPR below this counts as zero when its relative error is judged.
NO_SPR = 1e-40


@dataclass(frozen=True)
class Outcome:
    """F/F_ref and SPR, which decide the status, as (scenarios, draws)."""

    f_ratio: Floats
    spr: Floats


@dataclass(frozen=True)
class Block:
    """The results of one block of draws."""

    outcome: Outcome
    beside: Outcome | None
    """The `direct` model's outcome, where the study uses the published convention."""
    f: Floats
    f_ref: Floats
    sbr_sums: Floats
    """For each scenario, summed over the draws."""
    unfished_sums: Floats
    ypr_sums: Floats
    state_sums: Floats
    """F̃ of each fishery's state, summed over the draws."""
    regained_sums: Floats
    """(scenarios, fisheries): the SPR regained without the fishery, summed over the draws."""
    never_mature: int
    """The number of draws whose L50 is beyond L∞ and the last class."""


def blocks(model: SpeciesModel) -> list[Sampler]:
    """The species' draws in blocks, whose size depends on the species alone."""
    classes = max(model.last_length / model.length_step, 100 * model.fineness)
    size = int(np.clip(2_000_000 // classes, 50, BLOCK_DRAWS))
    starts = range(0, model.draws, size)
    return [Sampler(model.seed, model.code, start, min(size, model.draws - start)) for start in starts]


def fine_enough(model: SpeciesModel) -> tuple[SpeciesModel, float]:
    """The model on classes that are fine enough at the priors' means, and the relative error left in SPR.

    It is calibrated to the species' `known` on those classes.
    """
    while True:
        model = calibrated(model)
        drawn = with_known(at_the_means(model))
        coarse, fine = (integrate(drawn, times * model.fineness).spr for times in (1, 4))
        error = float(np.max(np.abs(coarse - fine) / np.maximum(fine, NO_SPR)))
        if error < SPR_TOLERANCE or 2 * model.fineness > FINEST:
            return model, error
        model = replace(model, fineness=2 * model.fineness)


def _never_mature(drawn: ParameterDraws) -> int:
    life = drawn.life
    step = drawn.model.length_step
    longest = np.maximum((class_count(life.l_inf, step) - 0.5) * step, life.l_inf)
    return int(np.broadcast_to((life.l50 > longest)[:, 0], drawn.sampler.count).sum())


def _require_spawners(unfished_sbr: Floats) -> None:
    if not (unfished_sbr > 0).all():
        cause = "in some draws no animal lives to mature, even unfished"
        raise bad_input(cause, "check that `m` and `k` are per year, and narrow their priors")


def _integrated(drawn: ParameterDraws) -> Integrated:
    return without_solver_error(integrate(drawn, drawn.model.fineness), drawn)


def _simulate_published(drawn: ParameterDraws) -> Block:
    """The papers' model. The direct model is run beside it, unless only the status is wanted."""
    published, state_f = drawn.published()
    direct = None if drawn.model.status_only else _integrated(with_known(drawn))
    unfished = published[kernel.SBR0]
    _require_spawners(unfished)
    spr = published[kernel.SBR] / unfished
    return Block(
        outcome=Outcome(published[kernel.F_RATIO].copy(), spr),
        beside=Outcome(direct.f_ratio, direct.spr) if direct else None,
        f=published[kernel.F].copy(),
        f_ref=published[kernel.F_REF].copy(),
        sbr_sums=(spr * unfished).sum(axis=1),
        unfished_sums=unfished.sum(axis=1),
        ypr_sums=published[kernel.YPR].sum(axis=1),
        state_sums=state_f.sum(axis=1),
        regained_sums=direct.regained if direct else np.zeros(drawn.cases.shape),
        never_mature=_never_mature(drawn),
    )


def _simulate_direct(drawn: ParameterDraws) -> Block:
    """The ordinary per-recruit model, for `mortality: direct` and `mortality: effort`.

    F/F_ref is 1 over the multiplier on all fishing that brings SPR to the reference, and F_ref is F̃ times
    that multiplier.
    """
    drawn = with_known(drawn)
    state_f = drawn.state_f()
    direct = _integrated(drawn)
    _require_spawners(direct.unfished_sbr)
    f = state_f[drawn.cases].sum(axis=1)
    is_finite = (direct.f_ratio > 0) & np.isfinite(f)
    return Block(
        outcome=Outcome(direct.f_ratio, direct.spr),
        beside=None,
        f=f,
        f_ref=np.divide(f, direct.f_ratio, out=np.full_like(f, np.inf), where=is_finite),
        sbr_sums=(direct.spr * direct.unfished_sbr).sum(axis=1),
        unfished_sums=direct.unfished_sbr.sum(axis=1),
        ypr_sums=direct.ypr.sum(axis=1),
        state_sums=state_f.sum(axis=1),
        regained_sums=direct.regained,
        never_mature=_never_mature(drawn),
    )


def simulate(model: SpeciesModel, sampler: Sampler) -> Block:
    """Draw one block's parameters, and run the per-recruit model for every scenario."""
    drawn = ParameterDraws(model, sampler)
    return _simulate_published(drawn) if model.convention == "published" else _simulate_direct(drawn)


def _joined(outcomes: Sequence[Outcome]) -> Outcome:
    return Outcome(np.hstack([one.f_ratio for one in outcomes]), np.hstack([one.spr for one in outcomes]))


def join(done: Sequence[Block]) -> Block:
    """Combine blocks: their draws are put side by side, and their sums added."""
    besides = [block.beside for block in done if block.beside]
    summed = [field.name for field in fields(Block) if field.name.endswith("_sums")]
    return Block(
        outcome=_joined([block.outcome for block in done]),
        beside=_joined(besides) if besides else None,
        f=np.hstack([block.f for block in done]),
        f_ref=np.hstack([block.f_ref for block in done]),
        never_mature=sum(block.never_mature for block in done),
        **{name: np.sum([getattr(block, name) for block in done], axis=0) for name in summed},
    )


def simulate_in_turn(model: SpeciesModel) -> Block:
    """Run every block of draws, one after another, and join them."""
    return join([simulate(model, block) for block in blocks(model)])


def at_each_psi(model: SpeciesModel, curves: Sequence[RangeOverlap], steps: Sequence[int]) -> SpeciesModel:
    """The status quo with ψ held at each of these steps of the curves in turn, as if they were scenarios.

    It keeps the model's `fishery_weights`, so a model with `known` must be calibrated first.
    """
    ranges = [curve.at_each_psi(steps) for curve in curves]
    cases = {str(n): [ScenarioFishery(name, (), str(n)) for name in model.fisheries] for n in steps}
    draws = min(model.draws, CURVE_DRAWS)
    return replace(model, ranges=ranges, draws=draws, status_only=True, is_psi_curve=True).with_cases(cases)

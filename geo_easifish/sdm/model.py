"""One species' ensemble, from its design to its fitted members and their tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geo_easifish.common.arrays import Mask
from geo_easifish.common.warnings import RunWarning, warning
from geo_easifish.sdm import predictors
from geo_easifish.sdm.design import RangeDesign
from geo_easifish.sdm.ensemble import ENSEMBLE, Evaluation, evaluate
from geo_easifish.sdm.fitting import FinalFit, FoldFit, Training
from geo_easifish.sdm.members import MAXENT_SOLVER
from geo_easifish.sdm.members.elapid_maxent import ELAPID_SOLVER
from geo_easifish.sdm.projection import Ensemble
from geo_easifish.sdm.ranges import SUPPORTED, UNSUPPORTED, FitFacts
from geo_easifish.study.ranges import SdmSettings

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator


def training_of(
    design: RangeDesign, settings: SdmSettings, classifiers: Mapping[str, BaseEstimator]
) -> Training:
    """What each fit is given. `classifiers` are the user's own members."""
    members = {str(name): None for name in settings.members} | dict(classifiers)
    points = design.points
    return Training(
        x=design.x,
        y=points["presence"].to_numpy(),
        fold=points["fold"].to_numpy() - 1,
        members=members,
        seed=design.seed,
        weight=points["weight"].to_numpy(),
        record=points["record"].to_numpy(),
        block=points["block"].to_numpy(),
        categorical=design.categorical,
        has_absences=design.has_absences,
        regularisation=settings.regularisation,
    )


def _skill_warnings(evaluation: Evaluation) -> Iterator[RunWarning]:
    if evaluation.is_unsupported:
        yield warning(
            "no better than chance",
            "the ensemble is no better than chance: with records so clustered, luck could give its AUC of "
            "{auc:.2f} out of fold. Its range and rank are unsupported; "
            "test it on catches with `range.test`, or give better records or predictors, or a `raster` or "
            "`polygon`",
            auc=evaluation.scores["auc"].iloc[-1],
        )


def assemble(
    design: RangeDesign,
    training: Training,
    settings: SdmSettings,
    held_out: Sequence[FoldFit],
    final: FinalFit,
    offshore: Mask,
) -> Ensemble:
    """The ensemble: P = Σ_m w_m P_m, with weights from the members' out-of-fold scores.

    `offshore` says which of the design's points are far from land.
    """
    responses = final.responses
    evaluation = evaluate(training, held_out, design.predictors, settings)
    weights = evaluation.weights
    members = list(training.members)
    used = [name for name, weight in zip(members, weights, strict=True) if weight]
    index = pd.MultiIndex.from_product([[*members, ENSEMBLE], design.predictors, range(responses.shape[2])])
    curves = index.to_frame(False, ["member", "predictor", "value"]).assign(
        value=np.tile(training.response_steps().ravel(), len(members) + 1),
        probability=np.append(responses, np.tensordot(weights, responses, 1)),
    )
    warnings = [
        *_skill_warnings(evaluation),
        *design.warnings,
        *predictors.collinear(training.x, design.predictors, design.categorical),
    ]
    records = design.points.drop_duplicates(["presence", "record"])
    facts = FitFacts(
        presences=int(records["presence"].sum()),
        pseudo_absences=int((records["presence"] == 0).sum()),
        background=settings.pseudo_absences.method,
        members_used=", ".join(used),
        combine=settings.combine,
        folds=settings.folds,
        block_size=round(design.block_size, 4),
        maxent_solver=MAXENT_SOLVER,
        fill_km=settings.fill_km,
        cells_filled=", ".join(f"{name} {count}" for name, count in design.cells_filled.items()),
        training_cells=design.training_cells,
        range_skill=UNSUPPORTED if evaluation.is_unsupported else SUPPORTED,
        meets_auc_tss=evaluation.any_passed,
        elapid_solver=ELAPID_SOLVER if "elapid" in settings.members else None,
    )
    points = design.points.assign(
        probability=(weights @ final.on_rows).astype(np.float32),
        out_of_fold=evaluation.out_of_fold[-1].astype(np.float32),
    )
    tables = {
        "scores": evaluation.scores,
        "importance": evaluation.importance,
        "responses": curves,
        "points": points,
    }
    return Ensemble(
        final=dict(zip(members, final.models, strict=True)),
        folds={name: [fold.models[members.index(name)] for fold in held_out] for name in used},
        weights=weights,
        x=training.x,
        on_rows=dict(zip(members, final.on_rows, strict=True)),
        categorical=training.categorical,
        seed=training.seed,
        tables=tables,
        facts=facts,
        warnings=warnings,
        offshore=offshore,
    )

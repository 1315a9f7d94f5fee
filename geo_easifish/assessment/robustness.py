"""robustness.csv: each species' result under the analyst's other choices, tried one at a time.

The variants share a study's first few hundred draws, so they differ by the choice and not by chance.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geo_easifish.engine import monte_carlo
from geo_easifish.engine.findings import helpful_scenarios, ranking_column
from geo_easifish.engine.impact import regained_at_reference
from geo_easifish.engine.model import SpeciesModel
from geo_easifish.engine.monte_carlo import Block
from geo_easifish.engine.tables import mortality_table, vulnerability_table
from geo_easifish.errors import InputError
from geo_easifish.results import Results
from geo_easifish.runtime.context import Context
from geo_easifish.runtime.steps import Step
from geo_easifish.study.scenarios import STATUS_QUO
from geo_easifish.study.schema import Study

#: The most draws behind a variant.
VARIANT_DRAWS = 300
#: So few draws spend their time in Python, which threads cannot share. From this many models, processes pay.
_WORTH_PROCESSES = 60


@dataclass(frozen=True)
class VariantResult:
    """One species' result in one variant."""

    ratios: pd.DataFrame
    """Its rows of the vulnerability table, indexed by scenario."""
    impact_shares: pd.Series
    """The status quo's, indexed by fishery."""

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame], code: str) -> VariantResult:
        """From the vulnerability and mortality tables."""
        vulnerability = tables["vulnerability"]
        mortality = tables["mortality"]
        ratios = vulnerability[vulnerability["species"] == code].set_index("scenario")
        fisheries = mortality[(mortality["species"] == code) & (mortality["scenario"] == STATUS_QUO)]
        return cls(ratios, fisheries.set_index("fishery")["impact_share"])


def _corrected(variant: pd.Series, base: pd.Series, base_in_full: pd.Series) -> pd.Series:
    """The ratio estimator: variant · base_in_full / base, where `variant` and `base` have the same draws.

    It removes the sampling error that the two share, so a choice that changes nothing gives the run's result.
    """
    is_usable = (base > 0) & np.isfinite(base) & np.isfinite(base_in_full)
    return (variant / base * base_in_full).where(is_usable, variant).where(variant != base, base_in_full)


def _with_all_draws(variant: VariantResult, base: VariantResult, main: VariantResult) -> VariantResult:
    """Correct a variant's few draws by how the base variant's differ from the main run's."""
    in_full = main.ratios.get("f_ratio_direct", main.ratios["f_ratio"])
    ratio = _corrected(variant.ratios["f_ratio"], base.ratios["f_ratio"], in_full)
    shares = _corrected(variant.impact_shares, base.impact_shares, main.impact_shares)
    return VariantResult(variant.ratios.assign(f_ratio=ratio), shares / (shares.sum() or 1))


def _findings(result: VariantResult) -> dict[str, object]:
    """One species' ratio, costliest fishery and best scenario. The last two are empty if there is none."""
    ratios = result.ratios
    found: dict[str, object] = {
        "f_ratio": ratios["f_ratio"][STATUS_QUO],
        "costliest_fishery": "",
        "best_scenario": "",
    }
    if result.impact_shares.max() > 0:
        found["costliest_fishery"] = result.impact_shares.idxmax()
        found["impact_share"] = result.impact_shares.max()
    if helpful := helpful_scenarios(ratios.reset_index()):
        ratio = ratios[ranking_column(ratios)]
        found["best_scenario"] = helpful[0]
        found["best_scenario_cut"] = 1 - ratio[helpful[0]] / ratio[STATUS_QUO]
    return found


def robustness_table(variants: Mapping[str, Mapping[str, VariantResult]]) -> pd.DataFrame:
    """A row for each variant and species. Rank 1 is the highest ratio, and ties share the better rank."""
    rows = [
        {"variant": name, "species": code, **_findings(result)}
        for name, by_species in variants.items()
        for code, result in by_species.items()
    ]
    columns = ["variant", "species", "f_ratio", "rank", "costliest_fishery", "best_scenario"]
    table = pd.DataFrame(rows, columns=[*columns, "impact_share", "best_scenario_cut"])
    ratios = table["f_ratio"].astype(np.float32)  # float32: rounding error is no rank
    table["rank"] = ratios.groupby(table["variant"]).rank(method="min", ascending=False).astype(int)
    return table


def _impact_table(model: SpeciesModel, done: Block) -> pd.DataFrame:
    """A table with the status quo's `impact_share`. Where it can be, it is computed without the scenarios."""
    if model.species.known.spr is None:
        (regained,) = regained_at_reference(model.status_quo())
        if regained.any():
            shares = pd.DataFrame(
                {"fishery": list(model.fisheries), "impact_share": regained / regained.sum()}
            )
            return shares.assign(scenario=STATUS_QUO, species=model.code)
    return mortality_table(model, done)


def assess_variant(model: SpeciesModel) -> dict[str, pd.DataFrame]:
    """One species' tables in one variant, without the yields and the warnings of a whole assessment."""
    status_only = model.convention != "published"  # which needs the `direct` model beside it for the shares
    model = replace(model, draws=min(model.draws, VARIANT_DRAWS), status_only=status_only)
    model, _ = monte_carlo.fine_enough(model)
    done = monte_carlo.simulate_in_turn(model)
    return {"vulnerability": vulnerability_table(model, done), "mortality": _impact_table(model, done)}


def _simulate(
    context: Context[Study], variants: Mapping[str, Mapping[str, SpeciesModel]]
) -> dict[str, dict[str, VariantResult]]:
    """Run each variant's models. A variant is left out if any species cannot be assessed in it."""
    is_large = sum(map(len, variants.values())) >= _WORTH_PROCESSES
    step = Step(place="process" if is_large else "worker")
    running = {
        name: {code: context.steps.start(step, assess_variant, model) for code, model in models.items()}
        for name, models in variants.items()
    }
    done = {}
    for name, by_species in running.items():
        with suppress(InputError):
            done[name] = {
                code: VariantResult.of(future.result(), code) for code, future in by_species.items()
            }
    return done


def add_robustness(
    results: Results, context: Context[Study], variants: Mapping[str, Mapping[str, SpeciesModel]]
) -> None:
    """Add robustness.csv. `variants` has each variant's models by species, in the table's order."""
    study = context.study
    main = {code: VariantResult.of(results.tables, code) for code in study.species}
    base = "effort" if study.mortality == "effort" else "direct"
    is_main_run = {"published"} if study.mortality == "published" else set()
    to_run = {name: models for name, models in variants.items() if name not in is_main_run}
    simulated = _simulate(context, to_run)
    found: dict[str, dict[str, VariantResult]] = {}
    for name in variants:
        if name == study.mortality:
            found[name] = main
        elif name in simulated and name in ("published", "direct") and name != base:
            found[name] = simulated[name]  # another convention, whose sampling error is its own
        elif name in simulated and base in simulated:
            found[name] = {
                code: _with_all_draws(simulated[name][code], simulated[base][code], main[code])
                for code in main
            }
    results.tables["robustness"] = robustness_table(found)

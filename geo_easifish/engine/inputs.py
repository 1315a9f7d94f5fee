"""inputs.csv: every number or prior of the status quo, as a study file writes it, and its origin.

A row's species and fishery say where its key belongs in a study: under the species, under the fishery, under
the species' entry for the fishery, or with neither, at the top. A value is YAML, and may end in a comment.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from geo_easifish.common.arrays import Floats
from geo_easifish.engine.life_history import draw_life_history
from geo_easifish.engine.model import SpeciesModel
from geo_easifish.engine.natural_mortality import ESTIMATORS
from geo_easifish.engine.sampling import Sampler
from geo_easifish.engine.susceptibility import SusceptibilityModel
from geo_easifish.engine.tables import Quantiles
from geo_easifish.study.common import origin
from geo_easifish.study.estimators import ESTIMATOR_NEEDS
from geo_easifish.study.notation import as_yaml, interval_words, mean_words
from geo_easifish.study.priors import Prior, central
from geo_easifish.study.schema import Study
from geo_easifish.study.species import Estimators

_SETTINGS = ("mortality", "reference_spr", "length_step", "plus_group", "draws", "seed")


class InputRow(NamedTuple):
    """One row of inputs.csv."""

    species: str
    fishery: str
    parameter: str
    value: str
    origin: Literal["study", "table", "estimate", "default"]


def _interval(draws: Floats) -> str:
    spread = Quantiles.of(draws.reshape(1, -1))
    return interval_words(spread.low[0], spread.high[0])


def printed_estimate(draws: Floats) -> float:
    """A computed value itself if it is the same in every draw, and otherwise its mean to four digits."""
    return float(draws.flat[0]) if np.ptp(draws) == 0 else float(f"{draws.mean():.4g}")


def _estimate(draws: Floats, source: str) -> str:
    """A computed value with where it is from, and with its interval if it varies."""
    comment = mean_words(source, _interval(draws)) if np.ptp(draws) else source
    return as_yaml(printed_estimate(draws), comment)


class _SpeciesRows:
    """The rows of one species. Estimates are taken from the same random numbers as its results."""

    def __init__(self, study: Study, model: SpeciesModel) -> None:
        self.model = model
        self.species = study.species[model.code]
        self.from_tables = origin(study).table_keys()
        self.sampler = Sampler(model.seed, model.code, 0, model.draws)
        self.susceptibility = SusceptibilityModel(model, self.sampler)

    def _given(self, fishery: str, name: str, value: object) -> InputRow:
        key = ("species", self.model.code, *(("fisheries", fishery) if fishery else ()), name)
        is_from_table = key in self.from_tables
        return InputRow(self.model.code, fishery, name, as_yaml(value), "table" if is_from_table else "study")

    def _each_given(self, *names: str) -> Iterator[InputRow]:
        for name in self.species.given(*names):
            yield self._given("", name, getattr(self.species, name))

    def _estimated(self, fishery: str, name: str, text: str) -> InputRow:
        return InputRow(self.model.code, fishery, name, text, "estimate")

    def _default(self, fishery: str, name: str, value: float | None, comment: str = "") -> InputRow:
        return InputRow(self.model.code, fishery, name, as_yaml(value, comment), "default")

    def life_history(self) -> Iterator[InputRow]:
        """The rows that belong to no fishery."""
        species = self.species
        life = draw_life_history(species, self.sampler, self.model.spans())
        yield from self._each_given("length_measure", "l_inf")
        if species.l_inf is None:
            yield from self._each_given("l_max")
            yield self._estimated("", "l_inf", _estimate(life.l_inf, "from l_max"))
        yield from self._each_given("k", "l0", "length_weight", "l50", "maturity_slope")
        if species.maturity_slope is None:
            yield self._default("", "maturity_slope", None, "knife-edged at l50")
        if isinstance(species.m, Estimators):
            needs = {need for name in species.m.estimators for need in ESTIMATOR_NEEDS[name]}
            yield from self._each_given(*(name for name in ("t_max", "temperature") if name in needs))
            yield self._estimated("", "m", self._estimated_m(species.m, needs, life.natural_mortality))
        else:
            yield from self._each_given("m")
        if any(uses_depths(self.model, name) for name in self.model.fisheries):
            yield from self._each_given("depth")
        yield from self._each_given("reference_spr")
        for name in species.known.given("spr", "deaths"):
            yield self._given("", f"known.{name}", getattr(species.known, name))

    def _estimated_m(self, spec: Estimators, needs: set[str], draws: Floats) -> str:
        """M's number or uniform prior. Where it follows other priors, only its estimators describe it."""
        species = self.species
        used = [getattr(species, name) or species.l_max for name in needs]
        if any(isinstance(value, Prior) for value in used):
            return as_yaml(spec, f"mean {draws.mean():.4g}, with {_interval(draws)}")
        others = [central(value or 0) for value in (species.k, species.t_max, species.temperature)]
        l_inf, k, t_max, temperature = map(np.array, (self.model.l_inf, *others))
        estimates = [float(ESTIMATORS[name](l_inf, k, t_max, temperature)) for name in spec.estimators]
        value = Prior(uniform=(min(estimates), max(estimates))) if len(estimates) > 1 else estimates[0]
        return as_yaml(value, f"from {', '.join(spec.estimators)}")

    def in_fishery(self, name: str) -> Iterator[InputRow]:
        """The rows of the species' susceptibility to one fishery."""
        entry = self.species.exposure(name)
        by_effort = self.model.convention == "effort"
        yield from self._overlaps(name)
        if by_effort and (entry.swept_km2 == 0 or not self.species.swept_cancels(self.model.fisheries)):
            yield self._factor(name, "swept_km2")
        if not by_effort:
            yield self._factor(name, "season")
        yield self._factor(name, "availability")
        if uses_depths(self.model, name):
            draws = self.susceptibility.status_quo[name].factors["encounterability"]
            yield self._estimated(name, "encounterability", _estimate(draws, "from the depths"))
        else:
            yield self._factor(name, "encounterability")
        yield self._selectivity(name)
        for key in entry.given("pcm") or ("avm", "prm"):
            yield self._factor(name, key)
        if not by_effort:
            yield self._factor(name, "catchability")
            yield self._factor(name, "catch_rate" if entry.given("catch_rate") else "relative_effort")

    def _factor(self, fishery: str, name: str) -> InputRow:
        """The species' own value, or else the fishery's, or else 1."""
        for section in (self.species.exposure(fishery), self.model.fisheries[fishery]):
            if (value := getattr(section, name, None)) is not None:
                return self._given(fishery, name, value)
        return self._default(fishery, name, 1)

    def _overlaps(self, fishery: str) -> Iterator[InputRow]:
        """An exposure, or a size range's overlap, has no key in a study, since only maps can give it."""
        if self.species.exposure(fishery).overlap is not None:
            yield self._factor(fishery, "overlap")
            return
        for one in self.model.ranges:
            name = "exposure" if self.model.convention == "effort" else "overlap"
            if one.lengths:
                name += f" at {one.lengths[0]:g}-{one.lengths[1]:g} cm"
            yield self._estimated(
                fishery, name, _estimate(one.draw(fishery, "", self.sampler), "from the maps")
            )

    def _selectivity(self, fishery: str) -> InputRow:
        spec = self.species.exposure(fishery).selectivity
        if spec is None:
            takes_eggs = self.model.fisheries[fishery].before_birth
            return self._default(
                fishery, "selectivity", None, "no curve" if takes_eggs else "1 at every length"
            )
        if spec.fit:
            curve = self.model.fitted[spec.fit.model_dump_json()]
            return self._estimated(fishery, "selectivity", as_yaml(curve, "fitted to measured lengths"))
        return self._given(fishery, "selectivity", spec)


def uses_depths(model: SpeciesModel, fishery: str) -> bool:
    """Whether the species' encounterability in a fishery comes from their two depth ranges."""
    has_depths = bool(model.species.depth and model.fisheries[fishery].depth)
    return has_depths and model.species.exposure(fishery).encounterability is None


def inputs_table(study: Study, models: Iterable[SpeciesModel]) -> pd.DataFrame:
    """The study's settings, then the fisheries' own keys, then each species' rows."""
    models = list(models)
    rows = []
    for name in study.given(*_SETTINGS):
        is_given = name in study.model_fields_set
        rows.append(InputRow("", "", name, as_yaml(getattr(study, name)), "study" if is_given else "default"))
    for name, fishery in study.fisheries.items():
        is_used = {
            "closed_days": fishery.closed_days is not None and study.mortality != "effort",
            "depth": any(uses_depths(model, name) for model in models),
            "before_birth": fishery.before_birth,
        }
        rows += [
            InputRow("", name, key, as_yaml(getattr(fishery, key)), "study")
            for key in is_used
            if is_used[key]
        ]
    for model in models:
        species = _SpeciesRows(study, model)
        rows += species.life_history()
        for name in study.fisheries:
            rows += species.in_fishery(name)
    return pd.DataFrame(rows)

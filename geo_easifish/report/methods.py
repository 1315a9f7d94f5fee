"""The methods of this study in a paragraph that a paper could use, and the references that it cites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

import geo_easifish
from geo_easifish.report.html import Section
from geo_easifish.report.levels import known_deaths, known_levels
from geo_easifish.report.scenario_words import box_words
from geo_easifish.report.scope import region_words
from geo_easifish.report.wording import file_words, series
from geo_easifish.results import Results
from geo_easifish.study.notation import as_yaml
from geo_easifish.study.ranges import PredictorFile, Range, SdmSettings
from geo_easifish.study.schema import Study, named_ranges, sdm_settings
from geo_easifish.study.species import Estimators

#: A setting that more species or fisheries than this share is given as that of "the others".
_MOST_NAMED = 4
#: Each reference, by the words that cite it.
_REFERENCES = {
    "Anderson 2023": (
        "Anderson (2023). elapid: species distribution modeling tools for Python. "
        "Journal of Open Source Software 8(84), 4930."
    ),
    "Griffiths et al. 2019": (
        "Griffiths, Kesner-Reyes, Garilao, Duffy and Román (2019). Ecological Assessment of the Sustainable "
        "Impacts of Fisheries (EASI-Fish): a flexible vulnerability assessment approach to quantify the "
        "cumulative impacts of fishing in data-limited settings. Marine Ecology Progress Series 625, 89-113."
    ),
    "Griffiths et al. 2022": (
        "Griffiths, Fuller, Potts and Nicol (2022). Evaluación de la vulnerabilidad de los tiburones "
        "capturados en las pesquerías pelágicas del Océano Pacífico oriental usando el enfoque EASI-Fish. "
        "IATTC document SAC-13-11."
    ),
    "Griffiths et al. 2023": (
        "Griffiths, Siu, Hutchinson, Lopez and Aires-da-Silva (2023). Vulnerability assessment and "
        "simulation of potential conservation and management measures for silky and hammerhead sharks "
        "caught in eastern Pacific Ocean pelagic fisheries. IATTC document SAC-14-12."
    ),
    "Pedregosa et al. 2011": (
        "Pedregosa et al. (2011). Scikit-learn: machine learning in Python. "
        "Journal of Machine Learning Research 12, 2825-2830."
    ),
    "Phillips et al. 2006": (
        "Phillips, Anderson and Schapire (2006). Maximum entropy modeling of species geographic "
        "distributions. Ecological Modelling 190, 231-259."
    ),
    "Phillips and Dudík 2008": (
        "Phillips and Dudík (2008). Modeling of species distributions with Maxent: new extensions and a "
        "comprehensive evaluation. Ecography 31, 161-175."
    ),
}
_AQUAMAPS = (
    "Species' records or ranges: Kaschner et al., AquaMaps: Predicted range maps for aquatic species. "
    "Each downloaded file gives its version and its full citation."
)
_MEMBERS = {
    "glm": "a ridge-penalised logistic GLM (scikit-learn; Pedregosa et al. 2011)",
    "brt": "boosted regression trees (scikit-learn; Pedregosa et al. 2011)",
    "maxent": "geo-easifish's own MaxEnt (Phillips et al. 2006; Phillips and Dudík 2008)",
    "bioclim": "a percentile Bioclim envelope",
    "elapid": "elapid's MaxEnt (Anderson 2023)",
}
_BUNDLED_LAYERS = dict.fromkeys(
    ("bundled:rasters/pacific_ocean.tif", "bundled:rasters/world_ocean.tif"),
    "bundled layers made from NOAA's Levitus climatology and ETOPO5 relief",
)
_BACKGROUNDS = {
    "random": "a random background",
    "target_group": "a background from the fleets' footprints",
    "buffer": "a background away from the records",
    "envelope": "a background outside the records' environmental envelope",
    "file": "a given background",
    "other_species": "the places where any species was recorded",
    "recorded": "recorded absences",
}
_PSI_RULES = {
    "density": "set where the densities of predictions at the records and at the background cross",
    "max_tss": "set to maximise TSS",
    "equal_sensitivity_specificity": "set where sensitivity equals specificity",
    "tenth_percentile": "set to hold nine tenths of the records",
}
_UPSCALING = {
    "fill": "taken to fill its cell",
    "centroid": "placed at the centre of its cell",
    "occupancy": "given the share of its cell that an occupancy model expects",
}
_WEIGHTS = {
    "cells": "counting cells",
    "area": "weighting cells by area",
    "probability": "weighting cells by probability, with no threshold",
    "area_probability": "weighting cells by area and probability, with no threshold",
}
_SUSCEPTIBILITY = (
    "Susceptibility at length was the product of overlap, season, availability, encounterability, "
    "selectivity and post-capture mortality."
)
_CONVENTIONS = {
    "published": (
        f"{_SUSCEPTIBILITY} Fishing mortality followed the published convention (Griffiths et al. 2022; "
        "Griffiths et al. 2023), in which susceptibility sets both the mortality and the selection by "
        "length; the direct convention, an ordinary per-recruit model, is reported beside it."
    ),
    "direct": (
        f"{_SUSCEPTIBILITY} Fishing mortality followed the direct convention, an ordinary per-recruit model "
        "in which mortality at length comes straight from susceptibility."
    ),
    "effort": (
        "Fishing mortality at length came from effort, the species' density and the area that a unit of "
        "effort sweeps, in an ordinary per-recruit model."
    ),
}


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for words, name in pairs:
        groups[words].append(name)
    return groups


def _for_each(pairs: Iterable[tuple[str, str]]) -> str:
    """The phrase that all the names share, or else each phrase with its names.

    >>> _for_each([("fitted", code) for code in "ABCDE"] + [("given", "F")])
    'given for F; and fitted for the others'
    """
    groups = _grouped(pairs)
    if len(groups) == 1:
        return next(iter(groups))
    commonest = max(groups, key=lambda words: len(groups[words]))
    others = []
    if len(groups[commonest]) > _MOST_NAMED:
        del groups[commonest]
        others = [f"{commonest} for the others"]
    return "; and ".join([*(f"{words} for {series(names)}" for words, names in groups.items()), *others])


def _space(results: Results) -> Iterator[str]:
    study = results.study
    grid = study.grid
    if results.footprints or results.ranges or results.densities:
        region = f", within {region_words(grid.region)}" if grid.region else ""
        edges = box_words(grid.west, grid.east, grid.south, grid.north)
        yield f"The grid had {grid.resolution:g}° cells from {edges}{region}."
    if results.footprints:
        rules = _for_each((_UPSCALING[study.fisheries[name].upscale], name) for name in results.footprints)
        yield f"Any effort reported in cells coarser than the grid was {rules}."


def _combining(sdm: SdmSettings) -> str:
    passing = (
        f"the models with AUC above {sdm.min_auc:g} and TSS above {sdm.min_tss:g} (or, where none qualified, "
        "those within 0.05 AUC of the best)"
    )
    combined = {
        "mean": f"the mean of {passing}",
        "weighted": f"the AUC-weighted mean of {passing}",
        "best": "the best model",
    }
    return f"{combined[sdm.combine]} in {sdm.folds}-fold spatial block cross-validation"


def _members(results: Results, label: str) -> str:
    """The models that were fitted, which may include a user's own. The last row of scores is the ensemble."""
    scores = results.tables["sdm_scores"]
    names = scores["member"][scores["species"] == label].iloc[:-1]
    return series(_MEMBERS.get(name, f"the user's model {name}") for name in names)


def _predictors(study: Study, sdm: SdmSettings) -> str:
    """The predictors by name, grouped by the file that they were read from."""
    sources = []
    for name in sdm.predictors or study.environment:
        layer = study.environment[name]
        source = "derived in the study"
        if isinstance(layer, PredictorFile):
            source = _BUNDLED_LAYERS.get(str(layer.path), f"from {file_words(layer.path)}")
        sources.append((source, name))
    return series(f"{series(names)} ({source})" for source, names in _grouped(sources).items())


def _ensembles(results: Results, settings: Mapping[str, SdmSettings]) -> Iterator[str]:
    def each(words: Callable[[SdmSettings], str]) -> str:
        return _for_each((words(sdm), label) for label, sdm in settings.items())

    yield f"The records were set against {each(lambda sdm: _BACKGROUNDS[sdm.pseudo_absences.method])}."
    yield f"The predictors were {each(lambda sdm: _predictors(results.study, sdm))}."
    yield f"The models were {_for_each((_members(results, label), label) for label in settings)}."
    yield f"A fitted range was {each(_combining)}."


def _made_from(spec: Range) -> str:
    if spec.occurrences:
        return "fitted to occurrence records"
    return "given as a raster of probabilities" if spec.raster else "given as polygons"


def _ranges(results: Results) -> Iterator[str]:
    study = results.study
    specs = {named.label: named.spec for named in named_ranges(study) if named.label in results.ranges}
    if specs:
        yield f"Each range was {_for_each((_made_from(spec), label) for label, spec in specs.items())}."
    if fitted := {label: sdm_settings(study, spec) for label, spec in specs.items() if spec.occurrences}:
        yield from _ensembles(results, fitted)
    if monthly := [label for label, dataset in results.ranges.items() if "month" in dataset.dims]:
        yield f"The range changed by month for {series(monthly)}, and was set against that month's fishing."
    if sized := [code for code, one in study.species.items() if one.size_ranges]:
        yield f"Animals of some lengths had a range of their own for {series(sized)}."
    if study.projection:
        yield f"Fitted ranges were projected onto other layers of {series(study.projection)}."
    rules = {label: dataset.attrs["psi_rule"] for label, dataset in results.ranges.items()}
    chosen = [
        (_PSI_RULES.get(rule, "given" if rule == "given" else f"set by the rule “{rule}”"), label)
        for label, rule in rules.items()
        if rule != "not needed"
    ]
    if chosen and "probability" not in study.overlap.weight:
        yield f"A cell was occupied where its probability reached ψ, which was {_for_each(chosen)}."


def _overlaps(results: Results) -> Iterator[str]:
    study = results.study
    exposures = [one.exposure(name) for one in study.species.values() for name in study.fisheries]
    given = sum(one.overlap is not None for one in exposures)
    if given < len(exposures) and study.mortality != "effort":
        yield f"Overlap was the share of a range that a fishery fished, {_WEIGHTS[study.overlap.weight]}."
    if given:
        which = "Every overlap was" if given == len(exposures) else "The overlaps marked as given were"
        yield f"{which} supplied as an input, and not computed from maps."


def _engine(results: Results) -> Iterator[str]:
    study = results.study
    yield _CONVENTIONS[study.mortality]
    estimators = [
        (series(one.m.estimators), code)
        for code, one in study.species.items()
        if isinstance(one.m, Estimators)
    ]
    for names, codes in _grouped(estimators).items():
        yield f"Natural mortality of {series(codes)} was estimated from life history, by {names}."
    if study.mortality == "published":
        plus = f", with a plus group from {study.plus_group:g} cm" if study.plus_group else ""
        yield f"Length classes were {study.length_step:g} cm wide{plus}."
    shares = _for_each(
        (f"{100 * (one.reference_spr or study.reference_spr):g}%", code)
        for code, one in study.species.items()
    )
    yield (
        "The vulnerability ratio is fishing mortality over that which leaves a reference share of unfished "
        f"spawning biomass per recruit, here {shares}."
    )
    known = known_levels(results.vulnerability)
    scope = ", in the direct convention only" if study.mortality == "published" else ""
    if known:
        yield f"Fishing was scaled to a given spawning potential ratio for {series(known)}{scope}."
    if deaths := known_deaths(results):
        yield f"The fisheries' shares were set by given numbers of deaths for {series(deaths)}{scope}."
    if len(known) < len(study.species):
        start = "Elsewhere the" if known else "The"
        yield f"{start} level of fishing was assumed, so the ratios rank and are no stock status."
    sampled = "the priors"
    if any(dataset.attrs["psi_low"] < dataset.attrs["psi_high"] for dataset in results.ranges.values()):
        sampled += " and ψ within its bounds"
    if "sdm_scores" in results.tables:
        sampled += ", and among the fitted range models"
    yield f"Ratios are means over {study.draws:,} Monte Carlo draws (seed {study.seed}) from {sampled}."


def methods_paragraph(results: Results) -> str:
    """What was done, with this study's own settings."""
    opening = (
        "Vulnerability was assessed with EASI-Fish (Griffiths et al. 2019), as implemented in geo-easifish "
        f"{geo_easifish.__version__}."
    )
    return " ".join([opening, *_space(results), *_ranges(results), *_overlaps(results), *_engine(results)])


def _settings(study: Study) -> str:
    keys = ("mortality", "draws", "seed", "reference_spr", "length_step", "plus_group")
    values = {key: getattr(study, key) for key in keys if getattr(study, key) is not None}
    return f"The same settings in a study file: `{as_yaml(values)}`."


def methods_sections(results: Results) -> list[Section]:
    """The methods, and the references: those that the methods cite, then the sources of the biology."""
    paragraph = methods_paragraph(results)
    cited = [reference for citation, reference in _REFERENCES.items() if citation in paragraph]
    sources = _grouped(
        (one.biology_source.reference, code)
        for code, one in results.study.species.items()
        if one.biology_source and one.biology_source.reference
    )
    cited += [f"Life history of {series(codes)}: {reference}" for reference, codes in sources.items()]
    if any(entry["facts"].get("publisher") == "AquaMaps" for entry in results.record["rows"]):
        cited.append(_AQUAMAPS)
    return [
        Section("methods", "Methods", [paragraph, _settings(results.study)], stands_alone=True),
        Section("references", "References", items=cited),
    ]

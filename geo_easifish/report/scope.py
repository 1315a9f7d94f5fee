"""What a study covers and what it leaves at a default, from the run itself and not from its description."""

from __future__ import annotations

from collections.abc import Iterator

from geo_easifish.bundled import COMMISSIONS
from geo_easifish.common.accounts import LOSS_WARNING_SHARE
from geo_easifish.common.warnings import RunWarning
from geo_easifish.readers.sources.fleets import UNSTATED
from geo_easifish.report.fishery_sources import (
    effort_by,
    effort_words,
    fishery_accounts,
    year_spans,
    years_of,
)
from geo_easifish.report.scenario_words import shapes_words
from geo_easifish.report.wording import Statement, series, some_species
from geo_easifish.results import Results
from geo_easifish.study.files import ShapeFile
from geo_easifish.study.scenarios import STATUS_QUO

#: With more fisheries, or flags, than this, the summary leaves their details to the appendix.
_MOST_DESCRIBED = 3
_MOST_GEARS = 6
#: The factors of susceptibility that only knowledge of the animal and the gear can give.
_SUSCEPTIBILITY = {"selectivity", "encounterability", "avm", "prm"}
#: The kinds of warning that leave a footprint right and its total effort wrong.
_WRONG_TOTALS = ("effort repeated for each species", "mixed effort units")
#: The kinds of warning that tell of fishing which is in a file and not in its footprint, with the reason.
_GAPS = {"withheld effort": "withheld as confidential", "effort without a position": "reported with no cell"}


def region_words(region: ShapeFile) -> str:
    """A commission's area by its name, and any other region by its file."""
    for name, commission in COMMISSIONS.items():
        if region.path.lower() in (name, commission.path):
            return f"{name.upper()}'s area"
    return f"the area in {shapes_words(region)}"


def _fishery_words(results: Results, name: str) -> str:
    """A fishery with its total effort, its years, and the gears that it pools."""
    accounts = fishery_accounts(results, name)
    totals = results.tables["effort"].set_index("fishery").to_dict("index")
    if name not in totals:
        return f"“{name}” (its overlaps are given)"
    details = effort_words(totals[name]["effort"], totals[name]["units"])
    if years := years_of(accounts):
        details += f" in {year_spans(years)}"
    if any(getattr(source, "keep_withheld", False) for source in results.study.fisheries[name].effort or ()):
        details += ", and the cells whose effort is withheld"
    files = {one.file for one in accounts}
    if any(one.kind in _WRONG_TOTALS and one.subject in files for one in results._warnings):
        details += ", a total that a warning puts in doubt"
    flags = effort_by("flag", accounts).index
    is_known = UNSTATED not in flags and all("effort_by_flag" in one.facts for one in accounts)
    if is_known and 0 < len(flags) <= _MOST_DESCRIBED:
        details += f", flagged {series(flags)} only"
    gears = effort_by("gear", accounts).index
    if len(gears) > 1:
        pooled = f"the gears {series(gears)}" if len(gears) <= _MOST_GEARS else f"{len(gears)} gears"
        details += f", pooling {pooled}"
    return f"“{name}” ({details})"


def scope(results: Results) -> str:
    """The region and the fisheries. It is empty for a study that reads no effort."""
    if "effort" not in results.tables:
        return ""
    study = results.study
    where = f" in {region_words(study.grid.region)}" if study.grid.region else ""
    if len(study.fisheries) <= _MOST_DESCRIBED:
        fisheries = series(_fishery_words(results, name) for name in study.fisheries)
    else:
        years = years_of([one for name in study.fisheries for one in fishery_accounts(results, name)])
        fisheries = f"{len(study.fisheries)} fisheries"
        fisheries += f", whose dated effort is from {year_spans(years)}" if years else ""
    text = f"The fishing assessed{where} is that of {fisheries}. No other fleet is counted."
    if study.mortality == "effort":
        return text
    chiefly = "chiefly " * any(one.upscale == "occupancy" for one in study.fisheries.values())
    return f"{text} The ratios rest on overlap, which {chiefly}counts where a fleet fishes and not how much."


def missing_effort(results: Results) -> Iterator[Statement]:
    """The fisheries of which a tenth or more of a file is fishing that could not be put on the map."""
    gaps = [
        one
        for one in results._warnings
        if one.kind in _GAPS and one.subject in results.study.fisheries and _share(one) >= LOSS_WARNING_SHARE
    ]
    if gaps:
        names = series(dict.fromkeys(f"“{one.subject}”" for one in gaps))
        causes = series(dict.fromkeys(_GAPS[one.kind] for one in gaps), "or")
        yield Statement(
            f"Part of the fishing of {names} is missing from the maps.",
            f"It is {causes}, so overlaps and ratios may be much too low. The warnings say how to count it.",
        )


def _share(found: RunWarning) -> float:
    share = found.figures["share"]
    assert isinstance(share, float)
    return share


def unset_susceptibility(results: Results) -> Iterator[Statement]:
    """The species that a fishery kills with no selectivity, encounterability or mortality given."""
    mortality = results.mortality
    fished = mortality[(mortality["scenario"] == STATUS_QUO) & (mortality["f"] > 0)]
    defaults = results.tables["defaults"].merge(fished[["species", "fishery"]])
    is_unset = [set(factors.split(", ")) >= _SUSCEPTIBILITY for factors in defaults["taken_as_1"]]
    unset = defaults.loc[is_unset]
    if unset.empty:
        return
    study = results.study
    codes = unset["species"].unique()
    is_everywhere = len(unset) == fished["species"].isin(codes).sum()
    where = "" if is_everywhere else " in some fisheries"
    yield Statement(
        f"The susceptibility of {some_species(codes, len(study.species))} is not given{where}.",
        "Selectivity, encounterability and mortality on capture are left at 1, their highest value, which "
        "raises the ratios.",
    )

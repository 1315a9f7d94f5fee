"""The text of a drafted study, and the list of what is left to fill in."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geo_easifish.errors import listing
from geo_easifish.starter.draft import DraftSource, NextStep, Priority, comment, flow
from geo_easifish.starter.life_history import (
    OCEAN,
    OCEANIC,
    biology_lines,
    full_name,
    published_row,
    why_blank,
)
from geo_easifish.starter.range_tests import DraftTest
from geo_easifish.study.grid import GridSettings, ocean_of
from geo_easifish.study.json_schema import SCHEMA_FILE

_OCEANIC_PREDICTORS = ("sst", "salinity")
_PREDICTORS = (*_OCEANIC_PREDICTORS, "depth", "distance_to_coast")
_SUSCEPTIBILITY_KEYS = (
    "`knife_edge` is the lengths that are caught, in cm. `avm` is at-vessel mortality, and `prm` is "
    "post-release mortality, which is 1 for animals that are kept."
)


@dataclass(frozen=True)
class DraftStudy:
    """What `init` was given, and what it found in the files."""

    grid: dict[str, Any]
    years: tuple[int, int] | None
    effort: dict[str, list[DraftSource]] = field(default_factory=dict)
    """The sources of each fishery."""
    records: dict[str, list[DraftSource]] = field(default_factory=dict)
    """The sources of each species."""
    tests: dict[str, DraftTest] = field(default_factory=dict)
    """The catches that test a species' range, where a file of effort has some."""


def _fishery_lines(name: str, sources: list[DraftSource]) -> list[str]:
    return [
        f"  {flow(name)}:",
        "    effort:",
        *(line for source in sources for line in source.lines(6)),
        "    # depth: [0, 300]  # of the gear, in metres",
        "    # season: 1  # the share of the year that is fished",
    ]


def _range_lines(code: str, sources: list[DraftSource]) -> list[str]:
    lines = ["    range:", "      occurrences:", *(line for source in sources for line in source.lines(8))]
    if code.upper() not in OCEANIC:
        note = "If it is oceanic, and these are sightings, use the next two keys. They ruin a coastal range."
        return [
            *lines,
            *comment(note, 6),
            "      # sdm: {predictors: [sst, salinity]}",
            "      # psi: tenth_percentile",
        ]
    note = (
        "It is labelled oceanic (model-labelled: by a language model, not by an expert), so its range "
        "is a broad envelope of "
        "temperature and salinity. For a species that keeps to the coast, remove the next two keys, and "
        "use all four predictors in `environment`."
    )
    return [
        *lines,
        *comment(note, 6),
        "      sdm: {predictors: [sst, salinity]}",
        "      psi: tenth_percentile",
    ]


def _test_lines(test: DraftTest | None) -> list[str]:
    """A test on the species' own catches. One on its group's is commented out, for the user to judge."""
    if test is None:
        return []
    entry = f"test: {flow({'catch': test.catch.keys})}"
    if test.group:
        note = f"{test.catch.description} If this species is most of {test.group}, test its range on them."
        return [*comment(note, 6), f"      # {entry}"]
    note = f"{test.catch.description} The range is tested on them, and not fitted to them."
    return [*comment(note, 6), f"      {entry}"]


def _susceptibility_lines(fisheries: list[str]) -> list[str]:
    note = (
        "Susceptibility is left at 1: animals of every length meet the gear, are caught and die. "
        "To change that, remove the # before a key, and put your own values in place of the examples."
    )
    lines = [
        *comment(note, 4),
        "    # l0: 60  # length at birth, cm; shorter animals are not caught",
        "    # depth: [0, 150]  # in metres; with the gear's depth, it gives encounterability",
        "    # fisheries:",
    ]
    example = "{selectivity: {knife_edge: [60, 250]}, avm: 0.3, prm: 0.2}"
    lines += [f"    #   {flow(fishery)}: {example}" for fishery in fisheries]
    return [*lines, *comment(_SUSCEPTIBILITY_KEYS, 4)]


def _species_lines(draft: DraftStudy, code: str) -> list[str]:
    row = published_row(code)
    fisheries = list(draft.effort)
    return [
        f"  {flow(code)}:",
        *([f"    name: {flow(full_name(row))}"] if row else []),
        *_range_lines(code, draft.records[code]),
        *_test_lines(draft.tests.get(code)),
        *biology_lines(row),
        *(_susceptibility_lines(fisheries) if fisheries else []),
    ]


def _environment_lines(codes: list[str]) -> list[str]:
    """The predictors. Those that no species uses are commented out."""
    all_oceanic = all(code.upper() in OCEANIC for code in codes)
    lines = ["", "environment:  # predictors for the range models"]
    for band in _PREDICTORS:
        mark = "# " if all_oceanic and band not in _OCEANIC_PREDICTORS else ""
        lines.append(f'  {mark}{band}: {{path: "bundled:rasters/world_ocean.tif", band: {band}}}')
    return lines


def study_text(draft: DraftStudy) -> str:
    """The study as commented YAML."""
    lines = [
        f"# yaml-language-server: $schema={SCHEMA_FILE}",
        "# Written by `geo-easifish init`. Check how it has read each file.",
        "format: 1",
        'name: "EASI-Fish assessment"  # the title of the report',
        '# description: "Say here which fleets are missing, and why. The report opens with it."',
        "figures: report  # `all` adds each species' diagnostics",
        f"grid: {flow(draft.grid)}",
    ]
    if draft.years:
        first, last = draft.years
        years = flow(first if first == last else draft.years)
        lines.append(f"years: {years}  # of effort; records keep all their years")
    else:
        lines.append("# years: 2019  # of effort: one year, or [first, last]")
    if draft.records:
        lines += _environment_lines(list(draft.records))
    if draft.effort:
        lines += ["", "fisheries:"]
    for name, sources in draft.effort.items():
        lines += _fishery_lines(name, sources)
    if draft.records:
        lines += ["", "species:  # any number may be a prior, such as {uniform: [0.1, 0.3]}"]
    for code in draft.records:
        lines += _species_lines(draft, code)
    if draft.effort and draft.records:
        measure = flow({"fisheries": list(draft.effort)[:1], "closed_days": 60})
        lines += [
            "",
            "# scenarios:  # each is compared with the status quo",
            f"#   closed 60 days: [{measure}]",
        ]
    return "\n".join(lines) + "\n"


def _general_steps(draft: DraftStudy) -> list[NextStep]:
    steps = []
    published = []
    for code in draft.records:
        if why := why_blank(published_row(code)):
            text = f"{code}: fill in `l_inf`, `k`, `length_weight`, `l50` and `m`; {why}."
            steps.append(NextStep(Priority.MISSING_BIOLOGY, text))
        else:
            published.append(code)
    if not draft.records:
        text = "Add `species`, or start again with --records CODE=FILE. An assessment needs at least one."
        steps.append(NextStep(Priority.MISSING_BIOLOGY, text))
    if not draft.effort:
        text = "Add `fisheries`, or start again with --effort NAME=FILE. An assessment needs at least one."
        steps.append(NextStep(Priority.MISSING_BIOLOGY, text))
    if draft.effort and draft.records:
        text = (
            "Susceptibility is left at 1, its highest value. Give each species' `selectivity`, `avm` and "
            "`prm` in each fishery, and the `depth` of both species and gear."
        )
        steps.append(NextStep(Priority.SUSCEPTIBILITY, text))
        text = (
            f"Add every other fleet that catches these species, since the study has only "
            f"{listing(draft.effort)}. Say in `description` which are missing."
        )
        steps.append(NextStep(Priority.MISSING_EFFORT, text))
    if published:
        ocean = ocean_of(GridSettings.model_validate(draft.grid))
        stock = "your own stock" if ocean is None or ocean in OCEAN else f"the {ocean} Ocean"
        text = (
            f"{listing(published)}: the life history is from an assessment in the {OCEAN}. Replace it, "
            f"with its `biology_source`, where there are better values for {stock}."
        )
        steps.append(NextStep(Priority.BORROWED_BIOLOGY, text))
    if draft.records:
        oceanic = listing(code for code in draft.records if code.upper() in OCEANIC)
        label = f" These are taken as oceanic (model-labelled): {oceanic}." if oceanic else ""
        steps.append(NextStep(Priority.RANGE, f"Look at each species' range map in the report.{label}"))
    for code, test in draft.tests.items():
        if test.group:
            text = f"{code}: if it is most of the group {test.group}'s catch, remove the # before its `test`."
            steps.append(NextStep(Priority.RANGE, text))
    return steps


def next_steps(draft: DraftStudy) -> list[str]:
    """What to fill in or confirm, with what matters most first."""
    steps = [
        NextStep(step.priority, f"{name}, {Path(source.keys['path']).name}: {step.text}")
        for name, sources in (*draft.effort.items(), *draft.records.items())
        for source in sources
        for step in source.steps
    ]
    return [step.text for step in sorted([*_general_steps(draft), *steps], key=lambda step: step.priority)]

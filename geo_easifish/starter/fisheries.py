"""Draft a fishery's sources from its files and patterns, and tell of what holds for them together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from geo_easifish.errors import InputError, listing
from geo_easifish.spatial.grid import Grid
from geo_easifish.starter.draft import DraftSource, Years
from geo_easifish.starter.effort import draft_effort
from geo_easifish.study.origin import Origin


def _files_in_years(files: Sequence[Path], grid: Grid, years: Years | None) -> list[DraftSource]:
    """A source for each file of a pattern, but for those whose effort is all of other years."""
    sources = []
    errors = []
    for path in files:
        try:
            sources.append(draft_effort(path, grid, years))
        except InputError as error:
            held = draft_effort(path, grid, None).years
            if years is None or any(years[0] <= year <= years[1] for year in held):
                raise
            errors.append(error)
    if not sources:
        raise errors[0]
    return sources


def _of_pattern(pattern: Path, grid: Grid, years: Years | None) -> list[DraftSource]:
    """One source where the same keys read every file and none needs a word of its own, or else one each."""
    sources = _files_in_years(Origin().matching(str(pattern)), grid, years)
    first = sources[0]
    keys = [source.keys | {"path": str(pattern)} for source in sources]
    is_alike = all(own == keys[0] for own in keys) and all(
        (source.steps, source.unit) == (first.steps, first.unit) for source in sources
    )
    if not is_alike or first.keys["type"] == "raster":
        return sources
    held = sorted({year for source in sources for year in source.years})
    return [DraftSource(keys[0], first.description, first.steps, years=held, unit=first.unit)]


def _shared_steps(sources: Sequence[DraftSource], asked: Years | None) -> Iterator[str]:
    held = sorted({year for source in sources for year in source.years})
    if asked is None and len(held) > 1:
        yield f"Every cell fished from {held[0]} to {held[-1]} counts; set `years` to those to assess."
    elif asked and held and (held[0] > asked[0] or held[-1] < asked[1]):
        yield f"Of the years asked for, the fishery has effort only from {held[0]} to {held[-1]}."
    if len(units := dict.fromkeys(source.unit for source in sources if source.unit)) > 1:
        yield f"The fishery's files are in {listing(units)}, which cannot be added; give each unit a fishery."


def draft_fishery(paths: Sequence[Path], grid: Grid, years: Years | None) -> list[DraftSource]:
    """The sources of one fishery. What holds for all of them is told with the first."""
    sources = []
    for path in paths:
        sources += [draft_effort(path, grid, years)] if path.exists() else _of_pattern(path, grid, years)
    for text in _shared_steps(sources, years):
        sources[0].tell(text)
    return sources

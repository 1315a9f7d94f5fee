"""Read the flags of `init`: the region, the years and the named files."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geo_easifish.bundled import COMMISSIONS
from geo_easifish.errors import bad_input, listing
from geo_easifish.readers.sources.polygons import read_polygons
from geo_easifish.study.files import ShapeFile
from geo_easifish.study.origin import is_pattern

RESOLUTION = 0.5


def parse_years(text: str | None) -> tuple[int, int] | None:
    """The first and last year of `--years`.

    >>> parse_years("2014"), parse_years("2010-2014"), parse_years("2010..2014")
    ((2014, 2014), (2010, 2014), (2010, 2014))
    """
    if text is None:
        return None
    match = re.fullmatch(r"([12]\d{3})(?: *(?:-|–|\.\.|:) *([12]\d{3}))?", text.strip())
    if match is None or int(match[1]) > int(match[2] or match[1]):
        remedy = "give one year, as 2014, or the first and the last, as 2010-2014"
        raise bad_input(f"'{text}' is not a year or a range of years", remedy, "--years")
    return int(match[1]), int(match[2] or match[1])


def _full_path(text: str) -> Path:
    """A path that holds from any folder. A link keeps its own name, whose ending gives its format."""
    path = Path(text).expanduser()
    return path.parent.resolve() / path.name


def named_files(
    flag: str, assignments: Sequence[str], example: str, *, takes_patterns: bool = False
) -> dict[str, list[Path]]:
    """The files of each name, from a flag that repeats as NAME=FILE. A pattern is kept as it is."""
    files: dict[str, list[Path]] = {}
    for text in assignments:
        name, _, file = text.partition("=")
        if not (name.strip() and file):
            raise bad_input(f"'{text}' is not NAME=FILE", f"write it as {flag} {example}", flag)
        path = _full_path(file)
        if not (path.exists() or (takes_patterns and is_pattern(file))):
            remedy = f"correct the path; for several files, repeat {flag} with the same name"
            raise bad_input(f"there is no file '{file}'", remedy, flag)
        if path in files.setdefault(name.strip(), []):
            raise bad_input(f"'{text}' is given twice", "give it once", flag)
        files[name.strip()].append(path)
    return files


def _bounds(path: Path) -> dict[str, int]:
    """The narrowest box of whole degrees round a file's polygons. It may cross 180°."""
    polygons, _ = read_polygons(path, ShapeFile(path=str(path)))
    boxes = shapely.bounds(shapely.get_parts(polygons))
    covered = np.zeros(360, bool)  # for each degree east of 180°W
    for west, _, east, _ in boxes:
        covered[(np.arange(math.floor(west), math.ceil(east)) + 180) % 360] = True
    degrees = np.flatnonzero(covered)
    widest_gap = int(np.diff(degrees, prepend=degrees[-1] - 360).argmax())
    return {
        "west": int(degrees[widest_gap]) - 180,
        "east": int(degrees[widest_gap - 1]) - 179,
        "south": math.floor(boxes[:, 1].min()),
        "north": math.ceil(boxes[:, 3].max()),
    }


def grid_keys(region: str | None) -> dict[str, Any]:
    """The study's `grid`, for a commission's name or a file of polygons."""
    remedy = f"give --region one of {listing(COMMISSIONS)}, or a file of polygons"
    if region is None:
        raise bad_input("a study of your own files needs a region", remedy, "--region")
    if region.lower() in COMMISSIONS:
        return {"region": region.lower(), "resolution": RESOLUTION}
    path = _full_path(region)
    if not (region and path.exists()):
        raise bad_input(f"'{region}' is neither a commission nor a file", remedy, "--region")
    return {"region": str(path), "resolution": RESOLUTION, **_bounds(path)}

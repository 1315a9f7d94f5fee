"""Find catches of a species in the commissions' files of effort, and draft a test of its range on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geo_easifish.common.accounts import Account
from geo_easifish.errors import InputError
from geo_easifish.readers.sources.catch_columns import catch_columns
from geo_easifish.readers.sources.catch_tables import open_catch_table
from geo_easifish.readers.sources.catches import read_catch_rows
from geo_easifish.spatial.grid import Grid
from geo_easifish.starter.draft import DraftSource
from geo_easifish.study.density import CatchFile

#: Catches in fewer places than this say too little of a range.
LEAST_PLACES = 20
#: The commissions' codes for groups of species, with the species that each holds.
_GROUPS = {
    ("MSK", "MAK"): ("SMA", "LMA"),
    ("THR",): ("ALV", "BTH", "PTH"),
    ("SPY", "SPN"): ("SPK", "SPL", "SPZ"),
}


@dataclass(frozen=True)
class DraftTest:
    """A file's catches, on which a range can be tested."""

    catch: DraftSource
    places: int
    """How many cells of the file have some catch."""
    group: str = ""
    """The code of the group that the catches are of, where the file does not tell the species apart."""


def _on_catches(effort: DraftSource, code: str, grid: Grid, group: str) -> DraftTest | None:
    """The test on one file's columns for a code, with the rows that the fishery itself keeps."""
    path = Path(effort.keys["path"])
    keys: dict[str, Any] = {key: effort.keys[key] for key in ("path", "where") if key in effort.keys}
    try:
        opened = open_catch_table(path, CatchFile.model_validate(keys), code, Account(path.name))
        columns = catch_columns(opened.table, opened.spec, code, opened.agency) if opened.agency else []
        if not columns:
            return None
        keys["value"] = columns[0] if len(columns) == 1 else columns
        spec = CatchFile.model_validate(keys)
        rows = read_catch_rows(path, spec, code, grid, Account(path.name), own_effort=True).rows
    except InputError:  # nobody asked for a test, so a file that cannot give one is no error
        return None
    caught = rows[rows["catch"] > 0]
    on_grid = grid.cell(caught["lon"].to_numpy(), caught["lat"].to_numpy()) >= 0
    places = len(caught[on_grid].drop_duplicates(["lon", "lat"]))
    source = DraftSource(keys, f"Catches of {code} in {places:,} cells, of all the file's years.")
    return DraftTest(source, places, group) if places >= LEAST_PLACES else None


def _codes(code: str) -> Iterator[str]:
    """The species' own code, and then those of its group."""
    yield code
    for groups, members in _GROUPS.items():
        yield from groups if code in members else ()


def draft_test(
    code: str, records: Iterable[DraftSource], effort: Iterable[DraftSource], grid: Grid
) -> DraftTest | None:
    """The test with the most places, among the files of effort that the range is not fitted to.

    The species' own catches are preferred to its group's.
    """
    fitted = {source.keys["path"] for source in records}
    files = [one for one in effort if one.has_catches and one.keys["path"] not in fitted]
    for name in _codes(code.upper()):
        group = name if name != code.upper() else ""
        if tests := [test for file in files if (test := _on_catches(file, name, grid, group))]:
            return max(tests, key=lambda test: test.places)
    return None

"""Recognise a file of a species' records, and draft the keys that read it."""

from __future__ import annotations

from pathlib import Path

from geo_easifish.common.accounts import Account
from geo_easifish.common.text import plain
from geo_easifish.errors import listing
from geo_easifish.readers.sources import aquamaps
from geo_easifish.readers.sources.catch_tables import open_catch_table
from geo_easifish.readers.sources.records import read_records
from geo_easifish.readers.sources.repeats import SPECIES
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import distinct
from geo_easifish.readers.values.numbers import is_blank
from geo_easifish.spatial.grid import Grid
from geo_easifish.starter.draft import DraftSource
from geo_easifish.starter.roles import role_keys
from geo_easifish.study.ranges import RecordFile


def _choose_species(source: DraftSource, table: Table, code: str, name: str | None) -> None:
    """Keep the species' own rows, by its code or its scientific name, where the file names species."""
    columns = table.find_all(SPECIES)
    wanted = {plain(text) for text in (code, name) if text}
    held: dict[str, list[str]] = {}
    for column in columns:
        texts = {
            text.strip() for rows in table.batches([column]) for text in distinct(rows.columns[column])[0]
        }
        held[column] = sorted(text for text in texts if not is_blank(text))
        own = [text for text in held[column] if " ".join(plain(text).split()[:2]) in wanted]
        if own and (others := [text for text in held[column] if text not in own]):
            source.keys["where"] = {column: own[0] if len(own) == 1 else own}
            source.tell(
                f"Only the rows of {listing(own)} are kept. If any of {listing(others)} is the same species, "
                "add it to `where`."
            )
        if own:
            return
    if columns and (names := held[columns[0]]):
        text = (
            f"Every row is taken as this species, though '{columns[0]}' holds {listing(names, 5)}; "
            "check that, or choose rows with `where`."
        )
        source.tell(text)


def _tell_of_other_species(source: DraftSource, table: Table, name: str | None) -> None:
    """Compare an AquaMaps file's species with the code's. Genera are renamed, so they are ignored."""
    held = [epithet for column in table.find_all(["Species"]) for epithet in table.sampled(column)[:1]]
    if held and not name:
        source.tell(f"Its species is '{held[0]}'; check that this is the code's.")
    elif name and held and plain(held[0]) != plain(name.split()[-1]):
        text = f"Its species is '{held[0]}', but this code is {name}; check the code and the file."
        source.tell(text)


def draft_records(path: Path, code: str, name: str | None, grid: Grid) -> DraftSource:
    """Read a file of records as a run would, and write out every choice that was made in reading it."""
    source = DraftSource({"path": str(path)}, "")
    account = Account(path.name)
    if aquamaps.is_aquamaps(path):
        records = read_records(path, RecordFile(path=str(path)), code, grid, account)
        source.description = (
            f"AquaMaps' layout: {len(records):,} occurrence cells of 0.5°. To use its own predicted map "
            "instead, replace the range with `{raster: FILE, psi: 0.5}`."
        )
        _tell_of_other_species(source, aquamaps.section(path, "occurrence"), name)
        return source
    opened = open_catch_table(path, RecordFile(path=str(path)), code, Account(path.name))
    _choose_species(source, opened.table, code, name)
    spec = RecordFile.model_validate(source.keys)
    records = read_records(path, spec, code, grid, account)
    source.keys |= role_keys(spec, account)
    may_be_corners = any(found.kind == "records at cell corners" for found in account.warnings)
    has_own_sizes = opened.agency is not None and opened.spec.size is None
    if not (may_be_corners or has_own_sizes):
        size = float(records["size"].iloc[0])
        source.keys |= {"size": size, "anchor": opened.spec.anchor} if size else {"size": 0}
    layout = f"{opened.agency.title}'s layout" if opened.agency else "No agency's layout"
    source.description = f"{layout}: {len(records):,} records, of all its years."
    return source

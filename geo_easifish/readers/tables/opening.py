"""Open any table: delimited text, a workbook, Parquet, JSON, R or Darwin Core, also in a zip or gzipped."""

from __future__ import annotations

import gzip
from collections.abc import Collection, Iterable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from geo_easifish.common.text import fold
from geo_easifish.errors import bad_input
from geo_easifish.readers.archives import (
    PARQUET,
    R_FILES,
    TABLES,
    Opener,
    all_members,
    one_member,
    open_member,
    reading,
)
from geo_easifish.readers.tables import darwin_core
from geo_easifish.readers.tables.arrow import ArrowTable
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.delimited import DelimitedTable
from geo_easifish.readers.tables.json_rows import JSON, json_table
from geo_easifish.readers.tables.r_data import r_table
from geo_easifish.readers.tables.workbook import SheetTable
from geo_easifish.study.files import TableFile

#: What follows the first four bytes of an .mdb or .accdb file.
_ACCESS = (b"Standard Jet DB", b"Standard ACE DB")


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


class _GzipStream(gzip.GzipFile):
    """A gzip reader that also closes the stream it reads from, which `GzipFile` leaves open."""

    def __init__(self, compressed: IO[bytes]) -> None:
        self._compressed = compressed
        super().__init__(fileobj=compressed, mode="rb")

    def close(self) -> None:
        """Close both streams."""
        with self._compressed:
            super().close()


def _gunzip(opener: Opener) -> IO[bytes]:
    return cast(IO[bytes], _GzipStream(opener()))


def _by_content(name: str, opener: Opener, hints: Collection[str], sheet: str | None) -> Table:
    if name.lower().endswith(".gz"):
        opener = partial(_gunzip, opener)
    stored_as = name.lower().removesuffix(".gz")
    with opener() as raw:
        start = raw.read(20)
    if start[4:].startswith(_ACCESS):
        remedy = "export the table that you need as CSV, from Access or with `mdb-export`; ICCAT's is t2ce"
        raise bad_input("this is a Microsoft Access database", remedy, name)
    magic = start[:4]
    if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return SheetTable(name, opener, hints, sheet)
    if magic == b"PAR1" or stored_as.endswith(PARQUET):
        return ArrowTable.of_parquet(name, opener)
    if stored_as.endswith(R_FILES):
        with opener() as raw:
            return r_table(name, raw.read(), sheet)
    if stored_as.endswith(JSON):
        with opener() as raw:
            return json_table(name, raw.read())
    return DelimitedTable(name, opener, hints)


def _described_in_zip(path: Path, members: list[str], member: str | None) -> Table | None:
    for meta in map(PurePosixPath, members):
        if meta.name == darwin_core.META and (member is None or meta.parent in PurePosixPath(member).parents):
            with open_member(path, str(meta)) as raw:
                parts = darwin_core.read_parts(raw.read(), path.name)
            return darwin_core.open_archive(
                path.name,
                parts,
                lambda file, folder=meta.parent: partial(open_member, path, str(folder / file)),  # type: ignore[misc]
                member and str(PurePosixPath(member).relative_to(meta.parent)),
            )
    return None


def _description_of(path: Path) -> tuple[Path, list[darwin_core.Part]]:
    """The folder of the meta.xml that names a file, beside it or up to two folders above, and its tables."""
    for folder in path.parents[:3]:
        if (meta := folder / darwin_core.META).is_file():
            parts = darwin_core.read_parts(meta.read_bytes(), path.name)
            if any(part.holds(path.relative_to(folder).as_posix()) for part in parts):
                return folder, parts
    return path.parent, []


def _described_beside(path: Path) -> Table | None:
    """Open a table of an unpacked Darwin Core archive; None if no meta.xml describes it."""
    folder, parts = _description_of(path)
    return darwin_core.open_archive(
        "", parts, lambda file: partial(_open_file, folder / file), path.relative_to(folder).as_posix()
    )


def files_described_with(path: Path) -> list[Path]:
    """The meta.xml that describes a table and the other tables that it names; none where there is none."""
    folder, parts = _description_of(path)
    files = [folder / file for part in parts for file in part.files]
    return [folder / darwin_core.META, *files] if files else []


def _in_zip(path: Path, spec: TableFile, hints: Collection[str], member: str | None) -> Table:
    members = all_members(path)
    if spec.member and not member:
        member = one_member(path, spec.member, members)
    if described := _described_in_zip(path, members, member):
        return described
    if member is None:
        tables = [name for name in members if name.lower().removesuffix(".gz").endswith(TABLES)]
        in_r = [name for name in members if name.lower().endswith(R_FILES)]
        member = one_member(path, None, tables or in_r or members)
    return _by_content(f"{path.name}/{member}", partial(open_member, path, member), hints, spec.layer)


def open_table(path: Path, spec: TableFile, hints: Iterable[str], member: str | None = None) -> Table:
    """Open the table in a file. `hints` are expected column names, used to find the header row."""
    expected = {fold(hint) for hint in (*hints, *spec.where)}
    with reading(path.name):
        if path.suffix.lower() == ".zip":
            table = _in_zip(path, spec, expected, member)
        else:
            table = _described_beside(path) or _by_content(
                path.name, partial(_open_file, path), expected, spec.layer
            )
    if spec.decimal:
        table.marks = frozenset(spec.decimal)
    return table

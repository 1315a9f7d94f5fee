"""Presence records: any table or point layer, Darwin Core, agencies' catch tables and AquaMaps."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geo_easifish.common.accounts import Account
from geo_easifish.common.rows import Rows
from geo_easifish.common.text import plain
from geo_easifish.common.warnings import warning
from geo_easifish.errors import listing
from geo_easifish.readers.sources import aquamaps
from geo_easifish.readers.sources.agencies import EffortLayout
from geo_easifish.readers.sources.catch_columns import roles_of
from geo_easifish.readers.sources.catch_tables import NO_EFFORT_COLUMNS, CatchTable, open_catch_table
from geo_easifish.readers.sources.effort import NAMED_AREA, NAMED_AREA_REMEDY
from geo_easifish.readers.sources.located import (
    Extent,
    finish_reading,
    located_rows,
)
from geo_easifish.readers.sources.positions import table_points
from geo_easifish.readers.sources.presences import PresenceReader, Wanted, presence_columns
from geo_easifish.readers.sources.repeats import SPECIES
from geo_easifish.readers.sources.reporting import record_lines
from geo_easifish.readers.sources.selection import Selection
from geo_easifish.readers.sources.signs import SignCheck
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import distinct
from geo_easifish.readers.values.numbers import is_blank
from geo_easifish.spatial.grid import Grid, corner_lattice_size, lattice_size
from geo_easifish.study.files import ANCHORS
from geo_easifish.study.ranges import RecordColumns, RecordFile


def _species_column(table: Table, spec: RecordFile) -> str | None:
    return table.chosen(spec.columns.species, next(iter(table.find_all(SPECIES)), None))


def _of_any_species(table: Table, spec: RecordFile) -> RecordFile:
    """The same source without the filters that select a species."""
    naming = {_species_column(table, spec), *table.find_all(SPECIES)}
    where = {name: condition for name, condition in spec.where.items() if table.column(name) not in naming}
    return spec.model_copy(update={"where": where})


def _open(
    source: Path | pd.DataFrame, spec: RecordFile, code: str, account: Account
) -> CatchTable[RecordFile]:
    if not (isinstance(source, Path) and aquamaps.is_aquamaps(source)):
        return open_catch_table(source, spec, code, account)
    table = aquamaps.section(source, "occurrence")
    aquamaps.credit(account)
    cells = EffortLayout(table_points(table, spec, account), NO_EFFORT_COLUMNS)
    columns = spec.columns if spec.columns.presence else RecordColumns(presence=False)
    return CatchTable(table, spec.model_copy(update={"size": aquamaps.CELL_SIZE, "columns": columns}), cells)


def read_records(
    source: Path | pd.DataFrame,
    spec: RecordFile,
    code: str,
    grid: Grid,
    account: Account,
    wanted: Wanted = "presences",
) -> pd.DataFrame:
    """Read presence or absence records, one to a row.

    The columns are `lon`, `lat`, `size` (0 for an exact position), `month` (0 if unknown) and `line`.
    """
    opened = _open(source, spec, code, account)
    table = opened.table
    spec = opened.spec
    locator = opened.cells.locator
    if table.storage.startswith("Darwin Core Event"):
        account.warn(
            warning(
                "events read as presences",
                "its rows are sampling events, and each is taken as a presence; remove `member` to read "
                "the occurrences",
            )
        )
    catches = presence_columns(table, spec, code, opened.agency)
    reader = PresenceReader(table, spec, code, catches, account)
    species = _species_column(table, spec)
    if wanted == "visits":
        spec = _of_any_species(table, spec)
    lines = None
    if opened.agency and catches:
        roles = roles_of(table, spec, catches, opened.agency)
        lines = record_lines(table, spec, roles, opened.agency, account)
    selection = Selection(table, spec, account, dated=True)
    signs = SignCheck(grid, worldwide=True)
    extent = Extent()
    names: dict[str, str] = {}  # a spelling in the file, for each genus and species
    frames = []
    text = [*locator.text, *opened.cells.text, *reader.text, *filter(None, [species])]
    for dated in selection.batches(text, [*locator.numeric, *reader.catches]):
        if lines is not None:
            dated = dated[np.isin(dated.batch.lines, lines)]
        dated = dated[~reader.coded(dated.batch, selection.unknowns)]
        dated = dated[reader.rows(dated.batch, wanted)]
        if opened.cells.named_areas:
            named = opened.cells.named_areas(dated.batch)
            account.drop(NAMED_AREA, dated.batch.lines[named], remedy=NAMED_AREA_REMEDY)
            dated = dated[~named]
        if species:
            texts = (name for name in distinct(dated.batch.columns[species])[0] if not is_blank(name))
            names = {" ".join(plain(name).split()[:2]): name.strip() for name in texts} | names
        rows = located_rows(dated, locator, np.zeros(len(dated)), account, signs)
        rows = account.without(
            rows, (rows.lon == 0) & (rows.lat == 0), "at 0°, 0°", remedy="give their true positions"
        )
        extent.add(rows)
        frames.append(_frame(rows))
    signs.judge(locator.numeric, account)
    selection.finish()
    if wanted != "absences" or not frames:  # another of the species' files may hold those
        account.require_rows("give a file that holds presences of the species")
    reader.report()
    if species:
        account.note("species", species, listing(sorted(names.values()), 5))
    if len(names) > 1 and wanted == "presences":
        account.warn(
            warning(
                "records pool species",
                "its records are pooled over {species}; choose with `where: {{{column}: NAME}}`, or set "
                "`columns: {{species: false}}` if they are one",
                species=listing(map(repr, sorted(names.values()))),
                column=species,
            )
        )
    records = _with_size(pd.concat(frames, ignore_index=True), spec, account)
    finish_reading(table, extent, account)
    return records


def _frame(rows: Rows) -> pd.DataFrame:
    if rows.geometry is not None:  # multipoints
        points, owner = shapely.get_coordinates(rows.geometry, return_index=True)
        frame = pd.DataFrame({"lon": points[:, 0], "lat": points[:, 1], "size": np.nan})
        return frame.assign(month=rows.month[owner], line=rows.line[owner])
    size = np.nan if rows.width is None or rows.height is None else np.maximum(rows.width, rows.height)
    return pd.DataFrame(
        {"lon": rows.lon, "lat": rows.lat, "size": size, "month": rows.month, "line": rows.line}
    )


def _guess_size(records: pd.DataFrame, account: Account) -> float:
    lon = records["lon"].to_numpy()
    lat = records["lat"].to_numpy()
    if size := lattice_size(lon, lat):
        account.warn(
            warning(
                "records at cell centres",
                "every record is at the centre of a {size:g}° cell and is treated as that cell; `size` "
                "overrides this",
                size=size,
            )
        )
    elif corners := corner_lattice_size(lon, lat):
        account.warn(
            warning(
                "records at cell corners",
                "every record is at a multiple of {size:g}°; if they stand for cells, set `size: {size:g}` "
                "and `anchor`, and otherwise `size: 0`",
                size=corners,
            )
        )
    return size or 0


def _with_size(records: pd.DataFrame, spec: RecordFile, account: Account) -> pd.DataFrame:
    if records["size"].notna().all():
        return records
    anchor = "centre" if spec.size is None else spec.anchor
    size = _guess_size(records, account) if spec.size is None else spec.size
    account.note("anchor", note=f"{anchor} of a {size:g}° cell" if size else "exact positions")
    records[["lon", "lat"]] += size * np.array(ANCHORS[anchor])
    return records.assign(size=float(size))

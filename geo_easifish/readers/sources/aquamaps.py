"""AquaMaps downloads, which stack a table of probabilities and a table of occurrence cells."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Literal

import numpy as np

from geo_easifish.common.accounts import Account
from geo_easifish.common.text import decode, fold
from geo_easifish.errors import bad_input
from geo_easifish.readers.tables.batches import Table
from geo_easifish.readers.tables.columns import angles, numbers
from geo_easifish.readers.tables.delimited import DelimitedTable
from geo_easifish.spatial.grid import Grid

CELL_SIZE = 0.5
WORLD = Grid(-180, 180, -90, 90, CELL_SIZE)
LON = "Center Long"
LAT = "Center Lat"
PROBABILITY = "Overall Probability"
#: Finds a header line. "long" alone would also match species names.
_HEADER = re.compile(r"center\W*_*long", re.IGNORECASE)


def is_aquamaps(path: Path) -> bool:
    """Whether the file is an AquaMaps download, judged by the headers near its start."""
    if path.suffix.lower() not in (".csv", ".txt", ".tsv"):
        return False
    with path.open("rb") as file:
        head = fold(decode(file.read(20_000)))
    return "centerlatcenterlong" in head and ("aquamaps" in head or fold(PROBABILITY) in head)


def section(path: Path, which: Literal["probability", "occurrence"]) -> Table:
    """One of the file's two tables."""
    lines = io.StringIO(decode(path.read_bytes()), newline="").readlines()
    headers = [
        n for n, line in enumerate(lines) if _HEADER.search(line) and "centerlatcenterlong" in fold(line)
    ]
    start = next(
        (n for n in headers if (fold(PROBABILITY) in fold(lines[n])) == (which == "probability")), None
    )
    if start is None:
        raise bad_input(f"this AquaMaps file has no {which} table", "download the full CSV", path.name)
    end = next((n - 1 for n in headers if n > start), len(lines))  # a title line precedes each header
    content = "".join(lines[start:end]).encode()
    return DelimitedTable(
        path.name, lambda: io.BytesIO(content), {fold(LON), fold(LAT)}, first_line=start + 1
    )


def credit(account: Account) -> None:
    """Record that a file is from AquaMaps, which asks to be cited."""
    account.facts["publisher"] = "AquaMaps"


def probabilities(path: Path, account: Account) -> np.ndarray:
    """The probability table on the world's 0.5° grid. AquaMaps lists only cells above zero."""
    table = section(path, "probability")
    credit(account)
    lon, lat, probability = map(table.column, (LON, LAT, PROBABILITY))
    account.note("longitude", lon, "the centre of a 0.5° cell")
    account.note("latitude", lat, "the centre of a 0.5° cell")
    account.note("probability", probability, "0 in the cells that are not listed")
    account.note_unused(table.columns)
    values = np.zeros(WORLD.size)
    for batch in table.batches([], [lon, lat, probability]):
        cells = WORLD.cell(angles(batch, lon, "lon"), angles(batch, lat, "lat"))
        listed = numbers(table, batch, probability)
        if (bad := (cells < 0) | np.isnan(listed)).any():
            cause = f"{bad.sum()} rows have no readable position or probability"
            raise table.error(cause, "download the file again", f"line {batch.lines[bad][0]}")
        values[cells] = listed
    return values.reshape(WORLD.shape)

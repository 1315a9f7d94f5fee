"""Label rows of effort with their gear and flag, so that the report can say what a fishery holds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from geo_easifish.common.rows import Rows
from geo_easifish.common.text import plain
from geo_easifish.readers.sources.filters import FLAG, GEAR, candidates
from geo_easifish.readers.tables.batches import Batch, Table
from geo_easifish.readers.tables.columns import distinct
from geo_easifish.readers.values.numbers import is_blank
from geo_easifish.study.fisheries import AgencySource, EffortTable, PingSource

UNSTATED = "unstated"


class FleetColumns:
    """A table's columns of gears and of flags.

    An agency's are found by their names. Any other table's are read only if the study names them, since
    reading a column of text slows a long logbook.
    """

    def __init__(self, table: Table, spec: EffortTable) -> None:
        self._spellings: dict[str, str] = {}
        self._gear = None
        self._flag = None
        if not isinstance(spec, PingSource):
            is_agency = isinstance(spec, AgencySource)
            gears, flags = (candidates(table, names) if is_agency else [] for names in (GEAR, FLAG))
            self._gear = table.chosen(spec.columns.gear, next(iter(gears), None))
            self._flag = table.chosen(spec.columns.flag, next(iter(flags), None))
        self.columns = list(filter(None, [self._gear, self._flag]))

    def _name(self, cell: str) -> str:
        """A cell's first spelling in the file. As in a filter, case and accents make no difference."""
        return UNSTATED if is_blank(cell) else self._spellings.setdefault(plain(cell), cell.strip())

    def _labels(self, batch: Batch, column: str | None, rows: Rows) -> pd.Categorical | None:
        if column is None:
            return None
        cells, index = distinct(batch.columns[column])
        names = pd.Categorical([self._name(cell) for cell in cells])
        return names.take(index[np.searchsorted(batch.lines, rows.line)])

    def labelled(self, rows: Rows, batch: Batch) -> Rows:
        """The rows, which were read from `batch`, with their gears and flags."""
        gear = self._labels(batch, self._gear, rows)
        return replace(rows, gear=gear, flag=self._labels(batch, self._flag, rows))

"""Parsed rows of effort or records, as the readers pass them to the stages of an assessment."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from geo_easifish.common.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Rows:
    """A batch of rows. Fields that a source does not have are None."""

    line: Ints
    value: Floats
    """Effort; 0 for a row that was fishing and does not say how much."""
    year: NDArray[np.integer]
    """0 where unknown."""
    month: NDArray[np.integer]
    """1 to 12, and 0 where unknown."""
    lon: Floats
    """A position, the centre of a cell, or the start of a line."""
    lat: Floats
    width: Floats | None = None
    height: Floats | None = None
    end_lon: Floats | None = None
    end_lat: Floats | None = None
    geometry: NDArray[np.object_] | None = None
    month_shares: Floats | None = None
    """(rows, 13): each row's share in months 0 to 12, where some row spans several."""
    gear: pd.Categorical | None = None
    flag: pd.Categorical | None = None

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, keep: Mask) -> Rows:
        return self if keep.all() else self.take(keep)

    def take(self, which: Ints | Mask) -> Rows:
        """The rows at these positions, which may repeat."""
        return replace(
            self, **{name: column[which] for name, column in vars(self).items() if column is not None}
        )

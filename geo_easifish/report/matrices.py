"""The summary's two grids: species by scenario, and species by fishery."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from geo_easifish.common.formats import number
from geo_easifish.engine import findings
from geo_easifish.report.levels import known_deaths
from geo_easifish.report.ranking import anchor, ranked
from geo_easifish.report.wording import percent
from geo_easifish.results import Results
from geo_easifish.study.scenarios import STATUS_QUO

#: With more columns than this, and fewer species, the species go across instead.
_MOST_ACROSS = 8


@dataclass(frozen=True)
class Label:
    """The head of a row or a column."""

    text: str
    anchor: str = ""


@dataclass(frozen=True)
class Cell:
    """A value, with a lesser one beside it."""

    value: str = ""
    aside: str = ""
    status: str = ""
    bar: float = 0
    """The share of the cell that is filled."""
    is_first: bool = False
    """Whether it is the species' most helpful scenario, or its costliest fishery."""
    is_disputed: bool = False


@dataclass(frozen=True)
class Matrix:
    """Cells by row, then by column."""

    rows: list[Label]
    columns: list[Label]
    cells: list[list[Cell]]

    @property
    def has_disputes(self) -> bool:
        """Whether the two conventions disagree on the category in any cell."""
        return any(cell.is_disputed for row in self.cells for cell in row)


def _matrix(results: Results, names: list[str], cells: dict[str, dict[str, Cell]]) -> Matrix:
    """`cells` is by species, then by name."""
    codes = list(ranked(results.vulnerability)["species"])
    species = [Label(code, anchor(code)) for code in codes]
    others = [Label(name) for name in names]
    grid = [[cells[code].get(name, Cell()) for name in names] for code in codes]
    if len(names) > max(_MOST_ACROSS, len(codes)):
        return Matrix(others, species, [list(column) for column in zip(*grid, strict=True)])
    return Matrix(species, others, grid)


def change(ratio: float, base: float) -> str:
    """ratio / base - 1 as a signed percentage; nothing where it is undefined or rounds to 0.

    >>> change(1, 4), change(5, 4), change(4, 4), change(1, math.inf), change(0.001, 4)
    ('−75%', '+25%', '', '', '−99%')
    """
    if not 0 < base < math.inf or math.isinf(ratio):
        return ""
    points = max(round(100 * (ratio / base - 1)), -99 if ratio else -100)
    return f"{points:+,}%".replace("-", "−") if points else ""


def scenario_matrix(results: Results) -> Matrix | None:
    """Each ratio with its change from the status quo. None without scenarios."""
    table = results.vulnerability
    if not results.study.scenarios:
        return None
    disputed = findings.status_disputes(table).index
    cells = {}
    for code, rows in table.groupby("species", sort=False):
        base = rows["f_ratio"][rows["scenario"] == STATUS_QUO].item()
        helpful = findings.helpful_scenarios(rows)
        cells[str(code)] = {
            row["scenario"]: Cell(
                number(row["f_ratio"]),
                change(row["f_ratio"], base),
                row["status"],
                bar=max(1 - row["f_ratio"] / base, 0) if 0 < base < math.inf else 0,
                is_first=row["scenario"] in helpful,
                is_disputed=index in disputed,
            )
            for index, row in rows.iterrows()
        }
    return _matrix(results, list(table["scenario"].unique()), cells)


def _fishery_cells(rows: pd.DataFrame, *, has_deaths: bool) -> dict[str, Cell]:
    costliest = findings.costliest_fisheries(rows)
    return {
        row["fishery"]: Cell(
            percent(row["impact_share"]),
            f"({percent(row['deaths_share'])} of deaths)" if has_deaths else "",
            bar=row["impact_share"],
            is_first=row["fishery"] in costliest,
        )
        for _, row in rows[rows["f"] > 0].iterrows()
    }


def fishery_matrix(results: Results) -> Matrix | None:
    """Each fishery's share of the impact, and of the deaths where those are known. None for one fishery."""
    base = results.mortality[results.mortality["scenario"] == STATUS_QUO]
    if base["fishery"].nunique() < 2:
        return None
    given = known_deaths(results)
    cells = {
        str(code): _fishery_cells(rows, has_deaths=code in given)
        for code, rows in base.groupby("species", sort=False)
    }
    return _matrix(results, list(base["fishery"].unique()), cells)

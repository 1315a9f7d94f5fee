"""Each fishery's sources, years, gears and total effort, to stand above its map."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import pandas as pd

from geo_easifish.common.accounts import Account
from geo_easifish.common.formats import number, unit_words
from geo_easifish.errors import listing
from geo_easifish.report.html import PageTable
from geo_easifish.report.wording import given_keys, percent
from geo_easifish.results import Results
from geo_easifish.study.files import CODES
from geo_easifish.study.notation import as_yaml

#: Keys that only say which column is which. reading.csv has those.
ROLE_KEYS = ("path", "lon", "lat", "date", "columns", *CODES)
_UPSCALING = {
    "fill": "all fished",
    "centroid": "fished at their centres",
    "occupancy": "partly fished, by the occupancy model",
}


def effort_words(effort: float, unit: str) -> str:
    """A total of effort with its unit in words.

    >>> effort_words(1200, "no.hooks"), effort_words(3, "")
    ('1,200 hooks', '3 in mixed or unstated units')
    """
    return f"{number(effort)} {unit_words(unit) or 'in mixed or unstated units'}"


def year_spans(years: Iterable[int]) -> str:
    """The years, with each unbroken run as its first and last.

    >>> year_spans([2014, 2015, 2016, 2019]), year_spans([])
    ('2014–2016, 2019', 'undated')
    """
    runs = groupby(enumerate(sorted(set(years))), key=lambda item: item[1] - item[0])
    spans = [[year for _, year in run] for _, run in runs]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in spans) or "undated"


def accounts_of(results: Results, key: str) -> list[Account]:
    """The account of each file that was read for one source of the study."""
    return [Account.from_dict(entry) for entry in results.record["rows"] if entry["source"] == key]


def fishery_accounts(results: Results, name: str) -> list[Account]:
    """The account of each file of a fishery's effort."""
    positions = range(len(results.study.fisheries[name].effort or ()))
    return [one for n in positions for one in accounts_of(results, f"fisheries.{name}.effort.{n}")]


def _years_placed(account: Account) -> list[int]:
    """The years of a file's effort in the region. Where some of it has no one year, all that were read."""
    by_year = account.facts.get("effort_by_year", {})
    is_all_dated = by_year and sum(by_year.values()) >= (account.effort_placed or 0) * (1 - 1e-9)
    return list(map(int, by_year if is_all_dated else account.facts.get("years", ())))


def years_of(accounts: Sequence[Account]) -> list[int]:
    """The years in which these files have effort that was used."""
    return sorted({year for one in accounts if one.used or not one.read for year in _years_placed(one)})


def effort_by(role: str, accounts: Sequence[Account]) -> pd.Series:
    """The effort of each `gear` or `flag`, the greatest first. It is empty where the files do not say."""
    by_file = pd.DataFrame([one.facts.get(f"effort_by_{role}", {}) for one in accounts], dtype=float)
    return by_file.sum().sort_values(ascending=False, kind="stable")


def rows_used(accounts: Sequence[Account]) -> str:
    """How many of the files' rows were used, and why the others were not. It is empty for a raster."""
    read = sum(one.read for one in accounts)
    used = sum(one.used for one in accounts)
    dropped = pd.DataFrame([{why: drop.count for why, drop in one.dropped.items()} for one in accounts]).sum()
    reasons = "; ".join(f"{count:,.0f} {why}" for why, count in dropped.items())
    return f"{used:,} of {read:,} rows{f' ({reasons})' if reasons else ''}" if read else ""


def _contents(accounts: Sequence[Account]) -> Iterator[str]:
    """Sentences on the gears and flags of a source, with their shares of its effort, and on its rows."""
    for role in ("gear", "flag"):
        effort = effort_by(role, accounts)
        if total := effort.sum():
            shares = (f"{name} {percent(amount / total)}" for name, amount in effort.items())
            yield f"Effort by {role}: {listing(shares, 20)}."
    if rows := rows_used(accounts):
        yield f"Used: {rows}."


def _sources(results: Results) -> Iterator[tuple[str, ...]]:
    for name, fishery in results.study.fisheries.items():
        for position, source in enumerate(fishery.effort or ()):
            if accounts := accounts_of(results, f"fisheries.{name}.effort.{position}"):
                files = listing(dict.fromkeys(one.file for one in accounts))
                keys = {"type": source.type} | given_keys(source, [*ROLE_KEYS, "years"])
                contents = " ".join([f"Read as {as_yaml(keys)}.", *_contents(accounts)])
                yield name, files, year_spans(years_of(accounts)), contents


def _totals(results: Results) -> Iterator[tuple[str, ...]]:
    for row in results.tables["effort"].to_dict("records"):
        fishery = results.study.fisheries[row["fishery"]]
        fished = number(row["fished"])
        if row.get("fished_lo") != row.get("fished_hi"):
            fished += f" ({number(row['fished_lo'])}–{number(row['fished_hi'])})"
        given = given_keys(fishery)
        details = [f"{key}: {as_yaml(given[key])}" for key in ("centroid_size", "occupancy") if key in given]
        if pd.notna(row["concentration"]):
            data = "those finer data" if fishery.occupancy.calibrate else "its own cells"
            calibrated = f", calibrated on {data}" if row["calibrated"] else ""
            details.append(f"α = {number(row['concentration'])}{calibrated}")
        total = effort_words(row["effort"], row["units"])
        years = year_spans(years_of(fishery_accounts(results, row["fishery"])))
        rule = "; ".join([_UPSCALING[fishery.upscale], *details])
        yield row["fishery"], total, years, number(row["cells"]), fished, rule


def fishery_tables(results: Results) -> list[PageTable]:
    """A table of the fisheries' totals and one of their sources, or none where no effort was read."""
    if "effort" not in results.tables:
        return []
    totals = [
        "Fishery",
        "Total effort",
        "Years",
        "Cells with fishing",
        "Area fished, in cells",
        "Any coarser cells are",
    ]
    sources = ["Fishery", "File", "Years", "What it gives"]
    return [
        PageTable(
            "Effort in the region, summed over all of its years",
            pd.DataFrame(_totals(results), columns=totals),
        ),
        PageTable("Sources of effort", pd.DataFrame(_sources(results), columns=sources)),
    ]

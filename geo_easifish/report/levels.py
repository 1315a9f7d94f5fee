"""What may be said of a species' level of fishing, which is assumed unless the study gives its SPR."""

from __future__ import annotations

import math

import pandas as pd

from geo_easifish.report.wording import series, some_species
from geo_easifish.results import Results
from geo_easifish.study.scenarios import STATUS_QUO

UNFISHED = "not fished"
UNDEFINED = "undefined"
_ASSUMED = (
    "How many animals a given amount of fishing catches (the catchability) is assumed. Tested against "
    "47 assessed stocks, the method's level of fishing was further out than guessing the average, "
    "and its ranking was not confirmed. So “firm” below means only that no choice that was tried changes it."
)


def known_levels(vulnerability: pd.DataFrame) -> list[str]:
    """The species whose level is known. A table that was stored without `level` has none."""
    is_known = vulnerability.reindex(columns=["level"])["level"] == "known"
    return list(vulnerability["species"][is_known].unique())


def known_deaths(results: Results) -> list[str]:
    """The species whose deaths by fishery the study gives."""
    return [code for code, one in results.study.species.items() if one.known.deaths]


def assumed_shares(results: Results) -> list[str]:
    """The species that several fisheries kill, where the study leaves out the deaths in any of them."""
    mortality = results.mortality
    fished = mortality[(mortality["scenario"] == STATUS_QUO) & (mortality["f"] > 0)]
    codes = []
    for code, fisheries in fished.groupby("species", sort=False)["fishery"]:
        given = results.study.species[str(code)].known.deaths or {}
        if len(fisheries) > 1 and not set(fisheries) <= set(given):
            codes.append(str(code))
    return codes


def level_column(results: Results, column: str) -> str:
    """The name of `f_ratio`, `spr` or `status` in the convention that carries a known level."""
    return f"{column}_direct" if results.study.mortality == "published" else column


def bearable_share(results: Results, row: pd.Series) -> str:
    """The share of its fishing that a species could bear: 1 over the direct, or effort, ratio."""
    ratio = row.get(level_column(results, "f_ratio"), math.nan)
    if ratio == 0:
        return UNFISHED
    if not math.isfinite(ratio):
        return UNDEFINED
    share = 1 / ratio
    if share >= 2:
        return f"{share:,.0f} times" if share >= 10 else f"{share:.1f} times"
    if share < 0.001:
        return "<0.1%"
    return f"{share:.0%}" if share >= 0.1 else f"{share:.1%}"


def spr_text(spr: float) -> str:
    """Two decimals, which are 0.00 only when it is exactly so."""
    return "<0.01" if 0 < spr < 0.005 else f"{spr:.2f}"


def level_notice(vulnerability: pd.DataFrame) -> tuple[str, str]:
    """The sentence that opens a summary, and its reason."""
    known = known_levels(vulnerability)
    total = vulnerability["species"].nunique()
    if len(known) == total:
        return (
            f"The study gives the level of fishing for {some_species(known, total)}.",
            "The results rest on that level, and are no better than its source.",
        )
    exception = f" The level is known only for {series(known)}, because the study gives it." if known else ""
    return (
        "The ratios rank, and do not measure: they cannot say whether a stock is overfished.",
        _ASSUMED + exception,
    )

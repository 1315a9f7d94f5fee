"""The summary's findings: what is firm, what is not, what does harm, and what to measure next."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from geo_easifish.engine import findings
from geo_easifish.report.firmness import choices_tried, conclusions, crossing_choices
from geo_easifish.report.levels import assumed_shares, known_deaths, known_levels
from geo_easifish.report.parameters import borrowed_statement
from geo_easifish.report.ranking import ranked
from geo_easifish.report.scope import missing_effort, unset_susceptibility
from geo_easifish.report.wording import Statement, input_words, percent, series, some_species
from geo_easifish.results import Results
from geo_easifish.study.scenarios import STATUS_QUO

#: An input that explains less of the spread than this is not worth naming.
_WORTH_NAMING = 0.05
#: Where more scenarios than this do harm, they are told together.
_MOST_HARMFUL = 4


@dataclass(frozen=True)
class Headline:
    """A question, and the statements that answer it."""

    title: str
    statements: list[Statement]
    is_warning: bool = False


def _method(results: Results) -> Statement:
    """What "always" means, and what it does not."""
    if not (choices := choices_tried(results)):
        return Statement("", "No other choices were tried, so none of this is known to be firm.")
    return Statement(
        "",
        f"“Always” means in every repeat of the run with another choice of {series(choices, 'or')}. "
        "Stability is not proof: the repeats share the same data, and could share the same error.",
    )


def _assumed_shares(results: Results) -> Iterator[Statement]:
    if assumed := assumed_shares(results):
        given = [code for code in known_deaths(results) if code not in assumed]
        exception = f", except for {series(given)}, whose deaths the study gives" if given else ""
        yield Statement(
            f"The fisheries' shares are assumed{exception}.",
            "Gears are taken to have equal catchability unless the study says otherwise. Real gears differ, "
            "which could change both the most harmful fishery and the best measure.",
        )


def caveats(vulnerability: pd.DataFrame) -> Iterator[Statement]:
    """The remarks that the terminal gives in full, in a sentence or two each for the first page."""
    total = vulnerability["species"].nunique()
    disputes = findings.status_disputes(vulnerability)
    if len(disputes := disputes[disputes["scenario"] == STATUS_QUO]):
        details = [
            f"{series(rows['species'])}: {published} by published, but {direct} by direct."
            for (published, direct), rows in disputes.groupby(["status", "status_direct"], sort=False)
        ]
        details.append("They are two formulas for the same fishing, and neither is known to be right.")
        which = some_species(disputes["species"], total)
        yield Statement(f"The two conventions disagree on the category of {which}.", " ".join(details))
    if len(skewed := findings.misleading_means(ranked(vulnerability))):
        yield Statement(
            f"The mean misleads for {series(skewed['species'])}.",
            "A few extreme draws pull it, so the ranking adds the median.",
        )


def _harm(subject: str, harms: Sequence[findings.Harm]) -> Statement:
    """`harms` has the greatest rise first."""
    codes = dict.fromkeys(harm.species for harm in harms)
    rise = harms[0].rise
    details = []
    if math.isfinite(rise):
        size = percent(rise) if rise < 0.99 else f"a factor of {1 + rise:,.1f}"
        details.append(f"The ratio rises by {'up to ' * (len(harms) > 1)}{size}.")
    for move in dict.fromkeys((harm.category, harm.convention) for harm in harms if harm.category):
        category, convention = move
        moved = dict.fromkeys(harm.species for harm in harms if (harm.category, harm.convention) == move)
        by = f", by the {convention} convention" if convention else ""
        details.append(f"That puts {series(moved)} into the category “{category}”{by}.")
    return Statement(f"{subject} {series(codes)} worse.", " ".join(details))


def _harms(vulnerability: pd.DataFrame) -> list[Statement]:
    harms = findings.harms(vulnerability)
    names = list(dict.fromkeys(harm.scenario for harm in harms))
    alone = names if len(names) <= _MOST_HARMFUL else names[: _MOST_HARMFUL - 1]
    told = [_harm(f"“{name}” makes", [harm for harm in harms if harm.scenario == name]) for name in alone]
    if rest := [harm for harm in harms if harm.scenario not in alone]:
        told.append(_harm(f"{len(names) - len(alone)} other scenarios make", rest))
    return told


def uncertainty_shares(drivers: pd.DataFrame) -> pd.Series:
    """The share of the variance that each topic explains, as a mean over these species, the greatest first.

    The shares of a topic's inputs are added, which holds as they are drawn independently.
    """
    fisheries = drivers["fishery"].fillna("")
    topics = [input_words(name, fishery) for name, fishery in zip(drivers["input"], fisheries, strict=True)]
    sums = drivers["share"].astype(float).groupby(pd.Series(topics, drivers.index, object)).sum()
    shares = (sums / drivers["species"].nunique()).clip(upper=1).sort_values(ascending=False, kind="stable")
    return shares[shares >= _WORTH_NAMING].head(3)


def with_shares(shares: pd.Series) -> str:
    """List the topics in words, each with its share of the variance."""
    return series(f"{topic} ({percent(share)})" for topic, share in shares.items())


def _next_data(results: Results) -> Iterator[Statement]:
    """A known level and deaths by fishery come first, since no other data can stand in for them."""
    codes = list(ranked(results.vulnerability)["species"])
    known = known_levels(results.vulnerability)
    wanted = []
    uses = []
    if len(known) < len(codes):
        wanted.append("how hard a species is really fished")
        uses.append(
            "A stock assessment's spawning potential ratio (the share of unfished spawning that is left), "
            "given as `known.spr`, turns its rank into a measure."
        )
    if assumed_shares(results):
        wanted.append("how many animals each fishery kills")
        uses.append("Counts of deaths, given as `known.deaths`, settle the fisheries' shares.")
    if wanted:
        start = ["Start with the species near the top."] * (len(codes) > 1)
        yield Statement(f"First, {series(wanted)}.", " ".join(uses + start))
    if "drivers" in results.tables and len(shares := uncertainty_shares(results.tables["drivers"])):
        whose = "a species' ratio, on average" if len(codes) > 1 else "the ratio"
        details = [f"That explains {percent(shares.iloc[0])} of the spread in {whose}."]
        if len(shares) > 1:
            details.append(f"Next: {with_shares(shares.iloc[1:])}.")
        details.append("Inputs that the study gives as one exact number are not counted.")
        opening = "Then better" if wanted else "Better"
        yield Statement(f"{opening} data on {shares.index[0]}.", " ".join(details))


def headlines(results: Results, more_doubts: Sequence[Statement] = ()) -> list[Headline]:
    """The headlines that this study has statements for. `more_doubts` join those that are not firm."""
    found = conclusions(results)
    inputs = [
        *_assumed_shares(results),
        *missing_effort(results),
        *unset_susceptibility(results),
        *borrowed_statement(results),
    ]
    first = "What is firm" if choices_tried(results) else "What this run gives"
    every = [
        Headline(first, [*found.firm, _method(results)] if found.firm else []),
        Headline("What is not firm", [*found.open, *inputs, *more_doubts]),
        Headline("What makes a species worse", _harms(results.vulnerability), is_warning=True),
        Headline("What to measure next", list(_next_data(results))),
    ]
    return [headline for headline in every if headline.statements]


def categories(results: Results) -> str:
    """EASI-Fish's categories of the species whose level is assumed, said as the method's and no more."""
    base = ranked(results.vulnerability)
    assumed = base[~base["species"].isin(known_levels(results.vulnerability))]
    if assumed.empty:
        return ""
    groups = series(
        f"“{status}” for {some_species(rows['species'], len(base))}"
        for status, rows in assumed.groupby("status", sort=False)
    )
    choices = crossing_choices(results)
    crossing = [code for code in assumed["species"] if code in choices]
    doubt = f", and another choice changes it for {some_species(crossing, len(base))}" if crossing else ""
    return (
        f"Under the assumed fishing, EASI-Fish's category is {groups}. "
        f"A category is not a stock's status{doubt}."
    )

"""Which conclusions hold under every variant of the analyst's choices, and which choice decides the rest."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from geo_easifish.engine import findings
from geo_easifish.report.levels import assumed_shares, known_levels
from geo_easifish.report.range_evidence import species_notes
from geo_easifish.report.wording import Statement, series, some_species
from geo_easifish.results import Results
from geo_easifish.study.scenarios import STATUS_QUO

#: The choice that each variant changes, unless it is the base variant.
_CHOICES = {
    "published": "the formula for mortality",
    "direct": "the formula for mortality",
    "low catchability": "the catchability",
    "fill": "how effort reported in large cells is spread",
    "occupancy": "how effort reported in large cells is spread",
    "low psi": "where each range ends",
    "high psi": "where each range ends",
}
_MOST_ANSWERS = 3


@dataclass(frozen=True)
class Conclusions:
    """The statements that hold under every variant, and those that do not."""

    firm: list[Statement]
    open: list[Statement]


def _one_variant(results: Results) -> pd.DataFrame:
    """The run's own answers as a robustness table, for results that have none."""
    fished = results.mortality[(results.mortality["scenario"] == STATUS_QUO) & (results.mortality["f"] > 0)]
    costliest = findings.ranked_fisheries(fished).drop_duplicates("species").set_index("species")["fishery"]
    rows = [
        {
            "variant": results.study.mortality,
            "species": code,
            "f_ratio": own["f_ratio"][own["scenario"] == STATUS_QUO].item(),
            "costliest_fishery": costliest.get(code, ""),
            "best_scenario": next(iter(findings.helpful_scenarios(own)), ""),
        }
        for code, own in results.vulnerability.groupby("species", sort=False)
    ]
    return pd.DataFrame(rows)


def _variants(robustness: pd.DataFrame) -> list[str]:
    """The table's variants, with the base first: `effort` where there is one, and otherwise `direct`."""
    names = list(robustness["variant"].unique())
    base = "effort" if "effort" in names else "direct"
    return sorted(names, key=lambda name: name != base)


def choices_tried(results: Results) -> list[str]:
    """The choices that the run varied, in words."""
    variants = _variants(results.tables["robustness"])[1:] if "robustness" in results.tables else []
    return list(dict.fromkeys(_CHOICES.get(variant, variant) for variant in variants))


def rank_spans(results: Results) -> dict[str, str]:
    """Each species' best and worst rank over the variants, such as "2–5". Empty where nothing is ranked."""
    if "robustness" not in results.tables or results.vulnerability["species"].nunique() < 2:
        return {}
    return {
        str(code): "–".join(dict.fromkeys(f"{end:.0f}" for end in (ranks.min(), ranks.max())))
        for code, ranks in results.tables["robustness"].groupby("species")["rank"]
    }


def _by_variant(robustness: pd.DataFrame, column: str) -> pd.DataFrame:
    """One column as species by variants, with the base variant first."""
    wide = robustness.pivot(index="species", columns="variant", values=column)
    return wide.loc[robustness["species"].unique(), _variants(robustness)]


def _varies(answers: pd.DataFrame) -> pd.DataFrame:
    """Where a variant's answer differs from the base variant's, for the species that have any such."""
    differs = answers.ne(answers.iloc[:, 0], axis=0)
    return differs[differs.any(axis=1)]


def _deciders(differs: pd.DataFrame) -> str:
    """A sentence that names the choices that change an answer, with the species that each changes it for."""
    changed: dict[str, list[str]] = {}
    for code, row in differs.iterrows():
        for choice in dict.fromkeys(_CHOICES.get(name, name) for name in differs.columns[row.to_numpy()]):
            changed.setdefault(choice, []).append(str(code))
    parts = [
        choice if len(codes) == len(differs) else f"{choice} ({_few(codes)})"
        for choice, codes in sorted(changed.items(), key=lambda item: -len(item[1]))
    ]
    return f"It depends on {series(parts)}."


def crossing_choices(results: Results) -> dict[str, list[str]]:
    """For each species whose ratio a variant takes across 1, which changes its category, those choices."""
    if "robustness" not in results.tables:
        return {}
    crossing = _varies(_by_variant(results.tables["robustness"], "f_ratio") > 1)
    return {
        str(code): list(dict.fromkeys(_CHOICES.get(name, name) for name in crossing.columns[row.to_numpy()]))
        for code, row in crossing.iterrows()
    }


def _few(codes: list[str]) -> str:
    return ", ".join(codes) if len(codes) <= 4 else f"{len(codes)} species"


def _named(results: Results, codes: Iterable[str]) -> str:
    """Species by name and code, or by code alone where there are many."""
    names = {code: results.study.species[code].name for code in codes}
    return series(f"{name} ({code})" if name and len(names) <= 8 else code for code, name in names.items())


def _top_places(ranks: pd.DataFrame) -> int:
    """How many places are near the top: a third, or up to half if the same species always fill those."""
    third = math.ceil(len(ranks) / 3)
    return next((top for top in range(third, len(ranks) // 2 + 1) if _varies(ranks <= top).empty), third)


def _widest_move(ranks: pd.DataFrame) -> list[Statement]:
    """The species whose rank changes most, and the choice that moves it furthest from the base."""
    spans = ranks.max(axis=1) - ranks.min(axis=1)
    if not spans.any():
        return []
    code = spans.idxmax()
    own = ranks.loc[[code]].iloc[0]
    variant = str((own - own.iloc[0]).abs().idxmax())
    places = "one place" if spans[code] == 1 else f"as many as {spans[code]:.0f} places"
    detail = f"{code} moves by {places}"
    return [
        Statement("The exact order is open.", f"{detail}, chiefly with {_CHOICES.get(variant, variant)}.")
    ]


def _contenders(codes: list[str], top: int) -> str:
    """The sentence on species that are near the top under some variants and not under others."""
    if top == 1 and len(codes) > 1:
        return f"Either {series(codes, 'or')} ranks highest."
    place = "ranks highest" if top == 1 else f"{'is' if len(codes) == 1 else 'are'} in the top {top}"
    return f"{series(codes)} {place} under some choices only."


def _order(results: Results, robustness: pd.DataFrame, always: str) -> Conclusions:
    """The species near the top. Those that tie share the best of their ranks, unless they tie for last."""
    ratios = _by_variant(robustness, "f_ratio").astype("float32")  # so that rounding error breaks no tie
    known = known_levels(results.vulnerability)
    doubts = []
    whose = "species"
    if 0 < len(known) < len(ratios):
        ratios = ratios.drop(index=known)
        whose = "species with an assumed level"
        text = f"A known level and an assumed one are on different scales, so the rank of {series(known)}"
        doubts.append(Statement("", f"{text} cannot be compared with the others'."))
    total = len(ratios)
    if total < 2:
        return Conclusions([], doubts)
    best = ratios.rank(ascending=False, method="min")
    top = _top_places(best)
    worst = ratios.rank(ascending=False, method="max")
    is_near = (best <= top) & (worst < total)
    leaders = best[is_near.all(axis=1)].mean(axis=1).sort_values(kind="stable").index
    firm = []
    if len(leaders):
        reach = int(worst.loc[leaders].to_numpy().max())
        place = "the highest-ranked" if reach == 1 else f"among the {reach} highest-ranked"
        place = f"the {reach} highest-ranked" if reach == len(leaders) > 1 else place
        verb = "is" if len(leaders) == 1 else "are"
        who = f"{_named(results, leaders)} {verb}"
        notes = species_notes(results)
        if doubted := series(code for code in leaders if code in notes):
            caveat = f"But that rests on the range of {doubted}, which is in doubt."
            doubts.append(Statement(f"{who} {place} of the {total} {whose}.", caveat))
        else:
            firm.append(Statement(f"{who} {always}{place} of the {total} {whose}."))
    differs = _varies(is_near)
    if not len(leaders) and differs.empty:
        doubts.append(Statement(f"No species is {always}ahead of the rest."))
    if differs.empty:
        doubts += _widest_move(best)
    else:
        doubts.append(Statement(_contenders(list(differs.index), top), _deciders(differs)))
    return Conclusions(firm, doubts)


def _steady(answers: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """Each answer that some species have under every variant, with those species. The commonest is first."""
    steady = answers.drop(index=_varies(answers).index).iloc[:, 0]
    for answer, _ in Counter(steady).most_common():
        yield answer, list(steady.index[steady == answer])


def _doubt(answers: pd.DataFrame, question: str) -> list[Statement]:
    differs = _varies(answers)
    if differs.empty:
        return []
    answer = f"{question} is open for {some_species(differs.index, len(answers), 8)}."
    return [Statement(answer, _deciders(differs))]


def _also(ties: Iterable[list[str]], name: str) -> str:
    """The names that tie with `name` for every one of its species, as a clause."""
    first, *rest = ties
    others = [f"“{one}”" for one in first if one != name and all(one in names for names in rest)]
    if not others:
        return ""
    return f", tied with {series(others) if len(others) <= 2 else f'{len(others)} more'}"


def _statement(sentences: list[str]) -> list[Statement]:
    return [Statement(sentences[0], " ".join(sentences[1:_MOST_ANSWERS]))] if sentences else []


def _fisheries(results: Results, robustness: pd.DataFrame, always: str) -> Conclusions:
    answers = _by_variant(robustness, "costliest_fishery").fillna("")
    base = results.mortality[results.mortality["scenario"] == STATUS_QUO]
    sentences = []
    for name, codes in _steady(answers):
        which = some_species(codes, len(answers))
        if not name:
            sentences.append(f"No fishery causes any mortality for {which}.")
        elif base["fishery"].nunique() > 1:
            tie = _also((findings.costliest_fisheries(base[base["species"] == code]) for code in codes), name)
            sentences.append(f"The fishery “{name}” {always}does the most harm to {which}{tie}.")
    firm = _statement(sentences)
    if assumed_shares(results):
        firm = [replace(one, detail=f"{one.detail} This rests on assumed shares.".strip()) for one in firm]
    return Conclusions(firm, _doubt(answers, "Which fishery does the most harm"))


def _measures(results: Results, robustness: pd.DataFrame, always: str) -> Conclusions:
    table = results.vulnerability
    if table["scenario"].nunique() == 1:
        return Conclusions([], [])
    answers = _by_variant(robustness, "best_scenario").fillna("")
    sentences = []
    for name, codes in _steady(answers):
        which = some_species(codes, len(answers))
        if name:
            tie = _also((findings.helpful_scenarios(table[table["species"] == code]) for code in codes), name)
            sentences.append(f"The measure “{name}” {always}helps most for {which}{tie}.")
        else:
            sentences.append(f"No measure helps {which}.")
    return Conclusions(_statement(sentences), _doubt(answers, "Which measure helps most"))


def conclusions(results: Results) -> Conclusions:
    """The order of species, the costliest fishery and the best measure, as far as each holds.

    Results with no robustness table give their own answers, none of which is said to hold always.
    """
    is_varied = bool(choices_tried(results))
    robustness = results.tables["robustness"] if is_varied else _one_variant(results)
    parts = [part(results, robustness, "always " * is_varied) for part in (_order, _fisheries, _measures)]
    return Conclusions(
        [statement for part in parts for statement in part.firm],
        [statement for part in parts for statement in part.open],
    )

"""The study's keys and the tables' symbols, in words that a committee can read."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from markupsafe import Markup, escape

from geo_easifish.errors import listing
from geo_easifish.study.base import Model

_SYMBOLS = {
    "F̃/F_ref": "vulnerability ratio",
    "F_ref": "reference fishing mortality",
    "F̃": "fishing mortality",
    "G_x/G": "overlap",
}
_MARKED = re.compile(
    r"(?P<name>(?<!\w)'[^']*'(?!\w))|`(?P<key>[^`]+)`|(?P<file>\b[a-z]+(?:_[a-z]+)+\.(?:csv|yaml)\b)"
    rf"|(?<!\w)(?P<symbol>{'|'.join(_SYMBOLS)})(?!\w)|(?<=the prior of )(?P<input>\w+)"
)
_HEADINGS = {
    "f": "Fishing mortality",
    "f_ratio": "Ratio",
    "f_ratio_median": "Median",
    "f_ratio_lo": "2.5%",
    "f_ratio_hi": "97.5%",
    "f_ratio_direct": "Ratio, direct",
    "spr": "SPR",
    "spr_direct": "SPR, direct",
    "status": "Category",
    "status_direct": "Category, direct",
    "psi": "ψ",
    "psi_low": "Low ψ",
    "psi_high": "High ψ",
    "psi_rule": "Rule for ψ",
    "fished_lo": "Fished, 2.5%",
    "fished_hi": "Fished, 97.5%",
    "fill_km": "Filled within km",
    "auc": "AUC",
    "tss": "TSS",
    "meets_auc_tss": "Meets the AUC and TSS limits",
}
_INPUTS = {
    "m": "natural mortality",
    "k": "growth rate",
    "l_inf": "full-grown length",
    "l_max": "greatest length",
    "t_max": "lifespan",
    "l0": "length at birth",
    "l50": "length at maturity",
    "maturity_slope": "the spread of length at maturity",
    "length_weight": "weight at length",
    "temperature": "water temperature",
    "psi": "where the range ends",
    "range": "the shape of the range",
    "occupancy": "where exactly fishing happens",
    "avm": "deaths at the vessel",
    "prm": "deaths after release",
    "pcm": "deaths after capture",
    "selectivity": "the lengths caught",
    "encounterability": "the depths shared with the gear",
    "shallowest": "depth range",
    "deepest": "depth range",
    "availability": "seasonal presence",
    "season": "length of the season",
    "known": "the given spawning potential ratio",
    "swept_km2": "the area that effort sweeps",
}
#: The full names of the study's parameters.
PARAMETERS = {
    "length_measure": "measure of length",
    "known.spr": "known SPR",
    "known.deaths": "known deaths",
    "l_inf": "asymptotic length",
    "l_max": "greatest length",
    "k": "growth coefficient, per year",
    "l0": "length at birth",
    "length_weight": "weight a·L^b, in any unit",
    "l50": "length at 50% maturity",
    "maturity_slope": "slope of maturity",
    "m": "natural mortality, per year",
    "t_max": "greatest age, in years",
    "temperature": "water temperature, in °C",
    "depth": "depth range, in m",
    "reference_spr": "reference SPR",
    "overlap": "share of the range fished",
    "season": "season as a share of the year",
    "closed_days": "closed days a year",
    "availability": "seasonal availability",
    "encounterability": "encounterability",
    "selectivity": "selectivity at length",
    "avm": "at-vessel mortality",
    "prm": "post-release mortality",
    "pcm": "post-capture mortality",
    "catchability": "catchability",
    "relative_effort": "relative effort",
    "catch_rate": "catch per fishing day",
    "swept_km2": "km² swept by a unit of effort",
    "before_birth": "takes eggs",
}
MIXED_CATEGORIES = (
    "“Increasingly vulnerable” and “decreasingly vulnerable” are no trend: in the first, mean fishing "
    "mortality is too high but mean spawning biomass is not too low, and in the second the reverse, so the "
    "result is uncertain."
)


@dataclass(frozen=True)
class Statement:
    """A finding, and what qualifies it. Either may be empty."""

    answer: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.answer} {self.detail}".strip()


def percent(share: float) -> str:
    """A whole percentage, which is 0% or 100% only when it is exactly so.

    >>> percent(0.9996), percent(1), percent(0.5)
    ('>99%', '100%', '50%')
    """
    if 0.99 < share < 1:
        return ">99%"
    if 0 < share < 0.01:
        return "<1%"
    return f"{share:.0%}"


def some_species(codes: Iterable[object], total: int, most: int = 4) -> str:
    """List the species' codes, or give their number if there are more than `most`."""
    names = list(codes)
    if len(names) <= most:
        return series(names)
    return f"all {total} species" if len(names) == total else f"{len(names)} of {total} species"


def prose(text: str) -> Markup:
    """Escaped text with study keys as code and symbols as words. A name in quotes is left as it is.

    >>> print(prose("F_ref of '<`x`>'; set `psi`"))
    Reference fishing mortality of &#39;&lt;`x`&gt;&#39;; set <code>psi</code>
    """
    parts = []
    end = 0
    for found in _MARKED.finditer(text):
        parts.append(escape(text[end : found.start()]))
        end = found.end()
        if code := found["key"] or found["file"] or found["input"]:
            parts.append(Markup("<code>{}</code>").format(code))
        else:
            words = _SYMBOLS.get(found["symbol"], found[0])
            parts.append(escape(sentence_case(words) if found.start() == 0 else words))
    return Markup().join([*parts, text[end:]])


def given_keys(section: Model, leave_out: Collection[str] = ()) -> dict[str, object]:
    """The keys that the study gave in one of its sections."""
    return section.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude=set(leave_out))


def file_words(path: str | Sequence[str]) -> str:
    """A file, or the files of a monthly raster, without their folders."""
    return listing((PurePath(one).name for one in ([path] if isinstance(path, str) else path)), 3)


def names_mixed_category(text: str) -> bool:
    """Whether the text says "increasingly vulnerable" or "decreasingly vulnerable" with no explanation."""
    return "creasingly vulnerable" in text and MIXED_CATEGORIES not in text


def sentence_case(text: str) -> str:
    """With a capital first, and the rest as it is."""
    return text[:1].upper() + text[1:]


def heading(column: str) -> str:
    """A result column's heading on the page."""
    return _HEADINGS.get(column) or sentence_case(column.replace("_", " "))


def input_words(name: str, fishery: str = "") -> str:
    """What an uncertain input is about. The parts of one curve, or of one rate by length, get the same words.

    >>> input_words("prm from 100 cm", "LL"), input_words("selectivity peak")
    ('deaths after release in LL', 'the lengths caught')
    """
    key = name.split(" ")[0]
    words = _INPUTS.get(key) or key.replace("_", " ")
    return f"{words} in {fishery}" if fishery else words


def series(names: Iterable[object], last: str = "and") -> str:
    """Every name, as a sentence lists them.

    >>> series("abc")
    'a, b and c'
    """
    words = [str(name) for name in names]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)

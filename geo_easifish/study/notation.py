"""A value as a study file writes it."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import yaml

from geo_easifish.study.base import Model


def _plain(value: object) -> object:
    """The value as dicts, lists and numbers of 12 significant digits."""
    if isinstance(value, Model):
        value = value.model_dump(exclude_none=True)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.12g}")
    return value


def as_yaml(value: object, comment: str = "") -> str:
    """The value on one line, as a study file writes it.

    >>> from geo_easifish.study.priors import Prior
    >>> as_yaml(Prior(uniform=(0.14, 0.21))), as_yaml((1e-5, 3.0), "assumed")
    ('{uniform: [0.14, 0.21]}', '[1.0e-05, 3] # assumed')
    """
    listed = yaml.safe_dump(
        [_plain(value)], default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    text = listed.strip()[1:-1]
    return f"{text} # {comment}" if comment else text


def interval_words(low: float, high: float) -> str:
    """A 95% interval, for a value's comment."""
    return f"95% of draws from {low:.4g} to {high:.4g}"


def mean_words(source: str, interval: str) -> str:
    """The comment of an estimate that is given as its mean."""
    return f"{source}; mean, with {interval}"


class PrintedValue(NamedTuple):
    """The parts of a `value` in inputs.csv."""

    value: str
    comment: str
    interval: tuple[float, float] | None
    """The 95% interval of an estimate that is given as its mean."""

    @classmethod
    def of(cls, text: str, origin: str) -> PrintedValue:
        """Read back what the functions above wrote. A user's own value has no comment, and may hold a #.

        >>> PrintedValue.of(as_yaml(0.5, mean_words("from the maps", interval_words(0.1, 0.9))), "estimate")
        PrintedValue(value='0.5', comment='from the maps', interval=(0.1, 0.9))
        """
        if origin in ("study", "table"):
            return cls(text, "", None)
        value, _, comment = text.partition(" # ")
        found = re.fullmatch(r"(.*); mean, with 95% of draws from (\S+) to (\S+)", comment)
        if found is None:
            return cls(value, comment, None)
        return cls(value, found[1], (float(found[2]), float(found[3])))

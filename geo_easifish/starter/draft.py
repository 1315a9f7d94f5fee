"""The parts of a study that `init` drafts, and how they are written as YAML."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import yaml

#: The first year and the last.
Years = tuple[int, int]
WIDTH = 110
_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_NOT_TEXT = ("true", "false", "null", "yes", "no", "on", "off", "y", "n")


class Priority(IntEnum):
    """What is left for the user to do, from what matters most to what matters least."""

    MISSING_BIOLOGY = 1
    DOUBTFUL_INPUT = 2
    SUSCEPTIBILITY = 3
    MISSING_EFFORT = 4
    BORROWED_BIOLOGY = 5
    RANGE = 6


@dataclass(frozen=True)
class NextStep:
    """One thing to fill in or to confirm."""

    priority: Priority
    text: str


@dataclass
class DraftSource:
    """The keys that say how to read one file, with what the user should know of them."""

    keys: dict[str, Any]
    description: str
    steps: list[NextStep] = field(default_factory=list)
    has_catches: bool = False
    """Whether it is one file in a commission's layout, which may hold catches beside its effort."""
    years: list[int] = field(default_factory=list)
    """The years in which it has effort that is used."""
    unit: str = ""
    """The unit of that effort, where the file states one."""

    def tell(self, text: str) -> None:
        """Add a doubt about how the file is read to the user's next steps."""
        self.steps.append(NextStep(Priority.DOUBTFUL_INPUT, text))

    def lines(self, indent: int) -> list[str]:
        """The source as an item of a YAML list, under its comment."""
        notes = " ".join([self.description, *(step.text for step in self.steps)])
        entries = [f"{key}: {flow(value)}" for key, value in self.keys.items()]
        marks = ["- "] + ["  "] * (len(entries) - 1)
        items = [" " * indent + mark + entry for mark, entry in zip(marks, entries, strict=True)]
        return [*comment(notes, indent), *items]


def flow(value: object) -> str:
    """A value as YAML on one line. Text is quoted wherever it could be read as anything else.

    >>> print(flow({"NO": ["2014", "a: b", "LL", 0.5, False]}))
    {"NO": ["2014", "a: b", LL, 0.5, false]}
    """
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if not isinstance(value, str):
        return yaml.safe_dump(value).splitlines()[0]
    if _PLAIN.fullmatch(value) and value.lower() not in _NOT_TEXT:
        return value
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=math.inf).rstrip("\n")


def comment(text: str, indent: int = 0) -> list[str]:
    """Text as the lines of a YAML comment, which no character in it can end."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    prefix = " " * indent + "# "
    return textwrap.wrap(
        printable, WIDTH, initial_indent=prefix, subsequent_indent=prefix, break_on_hyphens=False
    )

"""Warnings of one kind, told once: the first in full, and then what sets each of the others apart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from geo_easifish.common.warnings import RunWarning


@dataclass(frozen=True)
class WarningKind:
    """Warnings that the first of them stands for."""

    text: str
    """The first, in full."""
    members: list[RunWarning]
    others: list[str]
    """The subjects of all but the first, each named once, with the figures that set it apart."""

    def __str__(self) -> str:
        return f"{self.text}. Likewise for {', '.join(self.others)}" if self.others else self.text


def _telling_figures(members: list[RunWarning]) -> list[str]:
    """The figures that set the warnings apart, and that a reader can follow without their sentence.

    Those are the only figure that varies, or else the percentages and the quoted names that do.
    """
    first = members[0]
    printed = [member.printed_figures() for member in members]
    varying = [name for name in printed[0] if len({figures[name] for figures in printed}) > 1]
    if len(varying) == 1 or not all(member.subject for member in members):
        return varying
    return [name for name in varying if printed[0][name].endswith("%") or f"'{{{name}}}'" in first.wording]


def _kind(members: list[RunWarning], names: Mapping[str, str]) -> WarningKind:
    first = members[0]
    telling = _telling_figures(members)
    has_narrower = len({member.subjects[1:] for member in members}) > 1
    by_subject: dict[str, list[str]] = {}
    for member in members[1:]:
        figures = member.printed_figures()
        parts = [*(member.subjects[1:] if has_narrower else ()), *(figures[name] for name in telling)]
        subject = names.get(member.subject, member.subject)
        by_subject.setdefault(subject, []).append(", ".join(filter(None, parts)))
    others = []
    for subject, cases in by_subject.items():
        details = "; ".join(dict.fromkeys(filter(None, cases)))
        others.append(f"{subject} ({details})" if subject and details else subject or details)
    text = f"{names[first.subject]}, {first}" if first.subject in names else str(first)
    return WarningKind(text, members, others)


def warning_kinds(
    warnings: Iterable[RunWarning], names: Mapping[str, str] | None = None
) -> list[WarningKind]:
    """Group warnings by kind, in the order of each kind's first warning.

    `names` replaces subjects, as a file by the species whose records it holds.

    >>> from geo_easifish.common.warnings import warning
    >>> shares = {"FAL": 0.09, "BSH": 0.12}
    >>> found = [warning("on land", "{share:.0%} is on land", share=s).about(c) for c, s in shares.items()]
    >>> print(*warning_kinds(found))
    FAL: 9% is on land. Likewise for BSH (12%)
    """
    kinds: dict[tuple[str, str], list[RunWarning]] = {}
    for one in {str(one): one for one in warnings}.values():
        kinds.setdefault((one.kind, one.wording), []).append(one)
    return [_kind(members, names or {}) for members in kinds.values()]

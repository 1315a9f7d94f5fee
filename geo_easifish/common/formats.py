"""Numbers as people read them, and names as file systems take them."""

from __future__ import annotations

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)

#: ICCAT's and IOTC's commonest codes for units of effort.
_UNIT_CODES = {
    "no.hooks": "hooks",
    "no.sets": "sets",
    "fish.hour": "fishing hours",
    "fhours": "fishing hours",
    "d.fish": "fishing days",
    "fdays": "fishing days",
}


def number(value: object) -> str:
    """Three significant digits, or every digit of a large or whole number. Text stays as it is.

    >>> [number(v) for v in (0.12345, 188156113.0, float("inf"), float("nan"), 0.9996, 1.0)]
    ['0.123', '188,156,113', '∞', '', '0.9996', '1']
    """
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if 100 <= abs(value) < 1e15 or value in range(-100, 100):
        return f"{value:,.0f}"
    short = f"{value:#.3g}".rstrip(".")
    return f"{value:.6g}" if short == "1.00" else short  # which side of 1 a ratio is on decides its status


def unit_words(unit: str) -> str:
    """A unit of effort in words, where it is a commission's code."""
    return _UNIT_CODES.get(unit, unit)


def longitude_label(degrees: float) -> str:
    """A longitude in any convention, with its hemisphere.

    >>> [longitude_label(degrees) for degrees in (200, -180, 0, 72.5)]
    ['160°W', '180°', '0°', '72.5°E']
    """
    east = round((degrees + 180) % 360 - 180, 9)
    hemisphere = "" if abs(east) in (0, 180) else "E" if east > 0 else "W"
    return f"{abs(east):g}°{hemisphere}"


def latitude_label(degrees: float) -> str:
    """A latitude, with its hemisphere.

    >>> [latitude_label(degrees) for degrees in (-5, 0, 12.25)]
    ['5°S', '0°', '12.25°N']
    """
    north = round(degrees, 9)
    hemisphere = "" if north == 0 else "N" if north > 0 else "S"
    return f"{abs(north):g}°{hemisphere}"


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A file name for each that is safe everywhere, and that differs from the others' even ignoring case.

    >>> file_names(["longline", "PS/OBJ", "../x"])
    {'longline': 'longline', 'PS/OBJ': 'PS_OBJ', '../x': 'x'}
    """
    safe = {}
    for name in names:
        text = re.sub(r"[^\w .()+-]", "_", unicodedata.normalize("NFC", name)).replace("..", "_")
        text = text.encode()[:100].decode(errors="ignore").strip(" ._-") or "unnamed"
        safe[name] = f"_{text}" if _RESERVED.fullmatch(text) else text
    folded = Counter(text.casefold() for text in safe.values())
    kept = Counter(text.casefold() for name, text in safe.items() if text == name)
    distinct = {}
    for name, text in safe.items():
        is_alone = folded[text.casefold()] == 1
        has_first_claim = text == name and kept[text.casefold()] == 1
        if is_alone or has_first_claim:
            distinct[name] = text
        else:
            distinct[name] = f"{text}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    return distinct

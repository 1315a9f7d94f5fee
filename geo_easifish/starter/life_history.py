"""The published life history of a species, by its FAO code, as lines of a study."""

from __future__ import annotations

import csv

from geo_easifish.bundled import bundled_path
from geo_easifish.starter.draft import comment, flow

REFERENCE = "Griffiths et al. (2022), IATTC SAC-13-11, Table 4"
OCEAN = "eastern Pacific"
#: Model-labelled: the species that live mainly in the open ocean, away from shelves and slopes.
OCEANIC = ("BSH", "BTH", "FAL", "ISB", "LMA", "LMD", "OCS", "POR", "PSK", "PTH", "SMA")
#: The English names of the species in the published table.
COMMON_NAMES = {
    "ALV": "Common thresher",
    "BRO": "Copper shark",
    "BSH": "Blue shark",
    "BTH": "Bigeye thresher",
    "CCA": "Bignose shark",
    "CCE": "Bull shark",
    "CCG": "Galapagos shark",
    "CCL": "Blacktip shark",
    "CCP": "Sandbar shark",
    "CCR": "Smalltail shark",
    "CNX": "Whitenose shark",
    "DUS": "Dusky shark",
    "FAL": "Silky shark",
    "ISB": "Cookiecutter shark",
    "LMA": "Longfin mako",
    "LMD": "Salmon shark",
    "OCS": "Oceanic whitetip shark",
    "POR": "Porbeagle",
    "PSK": "Crocodile shark",
    "PTH": "Pelagic thresher",
    "RHN": "Whale shark",
    "RHU": "Pacific sharpnose shark",
    "SCK": "Kitefin shark",
    "SMA": "Shortfin mako",
    "SPE": "Scoophead",
    "SPK": "Great hammerhead",
    "SPL": "Scalloped hammerhead",
    "SPZ": "Smooth hammerhead",
    "SSN": "Scalloped bonnethead",
    "SSQ": "Velvet dogfish",
    "TIG": "Tiger shark",
    "WSH": "White shark",
}
_MEASURES = {"TL": "total", "FL": "fork", "PCL": "precaudal"}
#: The keys that every species needs, with what they mean.
MEANINGS = {
    "length_measure": "total, fork or precaudal: how all of its lengths are measured",
    "l_inf": "von Bertalanffy asymptotic length, cm",
    "k": "von Bertalanffy growth coefficient, per year",
    "length_weight": "[a, b] in W = a L^b",
    "l50": "length at 50% maturity, cm",
    "m": "natural mortality, per year",
}

PublishedRow = dict[str, str]


def published_row(code: str) -> PublishedRow | None:
    """The species' row of the published table, if it has one."""
    path = bundled_path("pipelines/published/sharks32_biology.csv")
    with path.open(encoding="utf-8", newline="") as file:
        return next((row for row in csv.DictReader(file) if row["species"] == code.upper()), None)


def full_name(row: PublishedRow) -> str:
    """A species' English and scientific names, for the report."""
    return f"{COMMON_NAMES[row['species']]}, {row['name']}"


def why_blank(row: PublishedRow | None) -> str:
    """Why a species' life history cannot be filled in. Empty if it can."""
    if row is None:
        return "no life history is bundled for this code"
    if float(row["l_mat"]) >= float(row["l_inf"]):
        return "its published length at maturity is above its asymptotic length, so those values are not used"
    return ""


def biology_lines(row: PublishedRow | None) -> list[str]:
    """The species' life history with its source, or blanks for it."""
    if row is None or why_blank(row):
        return [
            *comment(f"FILL IN the blanks: {why_blank(row)}.", 4),
            *(f"    {key}:  # {meaning}" for key, meaning in MEANINGS.items()),
            '    # biology_source: {reference: "Author (year)", ocean: Indian}',
        ]
    values = {
        "length_measure": _MEASURES[row["length_type"]],
        "l_inf": float(row["l_inf"]),
        "k": float(row["k"]),
        "length_weight": [float(row["lw_a"]), float(row["lw_b"])],
        "l50": float(row["l_mat"]),
        "m": {"uniform": [float(row["m_min"]), float(row["m_max"])]},
    }
    meanings = dict(MEANINGS)
    reference = REFERENCE
    if row["l_mat_kind"] == "Lm":
        reference += ", whose length at first maturity stands for l50"
        meanings["l50"] = "the source gives only the length at first maturity, cm"
    return [
        f"    biology_source: {flow({'reference': reference, 'ocean': OCEAN})}",
        *(f"    {key}: {flow(value)}  # {meanings[key]}" for key, value in values.items()),
    ]

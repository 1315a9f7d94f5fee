"""How a species' range was made, and from which files."""

from __future__ import annotations

from collections.abc import Iterator

from geo_easifish.common.formats import number
from geo_easifish.report.fishery_sources import ROLE_KEYS, accounts_of, rows_used
from geo_easifish.report.wording import file_words, given_keys, series
from geo_easifish.results import Results
from geo_easifish.study.files import File
from geo_easifish.study.notation import as_yaml
from geo_easifish.study.origin import dotted
from geo_easifish.study.raster_files import RasterFile
from geo_easifish.study.schema import named_ranges


def range_fact(results: Results, label: str) -> str:
    """The sentences beside a species' name: what its range rests on, and where it ends."""
    row = results.tables["ranges"].set_index("species").loc[[label]].iloc[0].dropna()
    text = "From a given map, so no records are used."
    if "presences" in row:
        scores = results.tables["sdm_scores"]
        auc = scores["auc"][scores["species"] == label].iloc[-1]
        text = f"Fitted to {number(row['presences'])} cells with records."
        luck = ", but with records so clustered, luck could give this" * (row["range_skill"] == "unsupported")
        text += f" On records left out, its AUC is {auc:.2f} (chance is 0.5{luck})."
    if row["psi_rule"] == "not needed":
        return text
    if "probability" in results.study.overlap.weight:
        return f"{text} Overlap weights each cell by its probability, so the range needs no edge."
    text += f" It ends where probability falls below ψ = {number(row['psi'])}."
    if row["psi_rule"] == "tenth_percentile":
        text += " That holds nine tenths of the records, and takes the species to be oceanic."
    if row["psi_low"] < row["psi_high"]:
        return f"{text} The draws use {number(row['psi_low'])} to {number(row['psi_high'])}."
    return f"{text} ψ is one number, so the intervals hold no doubt about the range's edge."


def _with_keys(file: File | RasterFile) -> str:
    """A file by its name, with the keys that choose its rows or values."""
    keys = given_keys(file, ROLE_KEYS)
    return f"{file_words(file.path)} {as_yaml(keys) if keys else ''}".strip()


def range_files(results: Results, label: str) -> Iterator[str]:
    """A paragraph on the files that a range was fitted to or read from, and one on those of its test."""
    named = next(one for one in named_ranges(results.study) if one.label == label)
    spec = named.spec
    subject = "The range" if label == named.species else f"The range of {label}"
    if given := spec.raster or spec.polygon:
        yield f"{subject} is read from {_with_keys(given)}."
    if spec.occurrences:
        files = [
            f"{_with_keys(file)}: {rows_used(accounts_of(results, dotted((*named.key, 'occurrences', n))))}"
            for n, file in enumerate(spec.occurrences)
        ]
        yield (
            f"{subject} is fitted to {'; and to '.join(files)}. Records of every year count unless years "
            "are shown, and they may lie beyond the region."
        )
    if spec.test:
        effort = (
            f", with the effort in {series(map(_with_keys, spec.test.effort))}" if spec.test.effort else ""
        )
        yield f"It is tested on the catches in {series(map(_with_keys, spec.test.catch))}{effort}."

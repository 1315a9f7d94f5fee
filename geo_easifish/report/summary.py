"""The answer in a few rows, for the terminal."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geo_easifish.common.formats import number
from geo_easifish.engine import findings
from geo_easifish.report import headlines, levels
from geo_easifish.report.firmness import rank_spans
from geo_easifish.report.range_evidence import evidence_table, range_remarks, species_notes
from geo_easifish.report.remarks import Remark, remarks
from geo_easifish.report.scope import scope
from geo_easifish.report.wording import MIXED_CATEGORIES, names_mixed_category, percent
from geo_easifish.results import Results
from geo_easifish.study.scenarios import STATUS_QUO


def _main_fishery(rows: pd.DataFrame) -> str:
    top = findings.ranked_fisheries(rows).iloc[0]
    if not top["f"]:
        return "none"
    share = f" ({percent(top['impact_share'])} of the impact)" if "impact_share" in top else ""
    return f"{top['fishery']}{share}"


def _best_scenario(rows: pd.DataFrame) -> str:
    column = findings.ranking_column(rows)
    tied = findings.most_helpful(rows, column)
    best = tied.iloc[0]
    if best["scenario"] == STATUS_QUO:
        return "none helps"
    outcome = f"{'median' if column == 'f_ratio_median' else 'ratio'} {number(best[column])}"
    ties = f", tied with {len(tied) - 1} more" if len(tied) > 1 else ""
    return f"{best['scenario']} ({outcome}{ties})"


def _median(base: pd.Series) -> str:
    """The median as text, with its status if that differs from the mean's."""
    status = "" if base["status_median"] == base["status"] else f" ({base['status_median']})"
    return f"{number(base['f_ratio_median'])}{status}"


def _has_skew(vulnerability: pd.DataFrame) -> bool:
    """Whether any median of the status quo tells a reader something that its mean does not."""
    if "f_ratio_median" not in vulnerability:
        return False
    base = vulnerability[vulnerability["scenario"] == STATUS_QUO]
    is_near = np.isclose(base["f_ratio"], base["f_ratio_median"], rtol=0.1)
    return not (is_near.all() and findings.misleading_means(base).empty)


def _answers(results: Results) -> Iterator[dict[str, object]]:
    mortality = results.mortality[results.mortality["scenario"] == STATUS_QUO]
    has_skew = _has_skew(results.vulnerability)
    known = levels.known_levels(results.vulnerability)
    spans = rank_spans(results)
    notes = species_notes(results)
    for code, rows in results.vulnerability.groupby("species", sort=False):
        base = rows.iloc[0]
        row: dict[str, object] = {"Species": code, "Ratio": base["f_ratio"]}
        if has_skew:
            row["Median"] = _median(base)
        row["95% interval"] = f"{number(base['f_ratio_lo'])}–{number(base['f_ratio_hi'])}"
        if "f_ratio_direct" in base:  # which "Could bear" is the inverse of
            row["Direct"] = base["f_ratio_direct"]
        if spans:
            row["Rank"] = spans[str(code)]
        row["Could bear"] = levels.bearable_share(results, base)
        if known:
            spr = base[levels.level_column(results, "spr")]
            row["Known SPR"] = levels.spr_text(spr) if code in known else ""
        row["EASI-Fish category"] = base[
            levels.level_column(results, "status") if code in known else "status"
        ]
        if code in notes:
            row["EASI-Fish category"] = f"{row['EASI-Fish category']} ({notes[str(code)]})"
        row["Main fishery"] = _main_fishery(mortality[mortality["species"] == code])
        if "swept_multiplier_flip" in base:
            row["Flips at swept area"] = f"× {number(base['swept_multiplier_flip'])}"
        if len(rows) > 1:
            row["Most helpful scenario"] = _best_scenario(rows)
        yield row


def answer(results: Results) -> pd.DataFrame:
    """Each species under the status quo, the most vulnerable first."""
    return pd.DataFrame(_answers(results)).sort_values("Ratio", ascending=False, kind="stable")


def best_overlaps(results: Results) -> pd.DataFrame:
    """Species by fisheries, at the best ψ. An overlap that the study gives is marked."""
    rows = results.overlap[results.overlap["at"].isin(["best", "given"])]
    is_given = rows["at"] == "given"
    if is_given.any():
        rows = rows.assign(overlap=rows["overlap"].map(number) + np.where(is_given, " (given)", ""))
    wide = rows.pivot_table("overlap", "species", "fishery", "first", sort=False)
    return wide.rename_axis(index="Species", columns=None).reset_index(allow_duplicates=True)


def short_table(results: Results, stage: str) -> pd.DataFrame:
    """The table that sums up a run that stopped after `stage`."""
    if stage == "effort":
        return results.tables["effort"][["fishery", "cells", "fished", "effort", "units", "upscale"]]
    if stage == "sdm" and not results.ranges:
        densities = pd.DataFrame({"species": list(results.densities)})
        densities["monthly"] = ["monthly_share" in dataset for dataset in results.densities.values()]
        if "density_fits" not in results.tables:
            return densities
        return densities.merge(results.tables["density_fits"][["species", "extrapolated"]], "left")
    if stage == "sdm":
        columns = ["species", "psi_low", "psi", "psi_high", "presences", "members_used"]
        return results.tables["ranges"].filter(columns).merge(evidence_table(results), "left", "species")
    return best_overlaps(results) if stage == "overlap" else answer(results)


def terminal_summary(results: Results, stage: str) -> tuple[list[str], pd.DataFrame, list[Remark]]:
    """What a run prints: the paragraphs above its table, the table, and the remarks below it."""
    table = short_table(results, stage)
    if stage != "run":
        return [], table, list(range_remarks(results))
    lead = [*filter(None, [scope(results)]), " ".join(levels.level_notice(results.vulnerability))]
    for headline in headlines.headlines(results):
        lead.append("\n  - ".join([f"{headline.title}:", *map(str, headline.statements)]))
    key = (
        "The ratio is fishing mortality over its reference, F̃/F_ref. “Could bear” is the share of the "
        "assumed fishing, or of the known fishing, that would bring the direct or effort ratio to 1. "
        "Where the level is assumed, the category is the method's, and not a stock's status."
    )
    below = [*range_remarks(results), *remarks(results.vulnerability)]
    if names_mixed_category(" ".join([*lead, table.to_csv(), *map(str, below)])):
        key += f" {MIXED_CATEGORIES}"
    return lead, table, [Remark(key, []), *below]

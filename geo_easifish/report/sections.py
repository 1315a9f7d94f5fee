"""The sections that hold a run's detail: all of a stage's page, and the end of an assessment's report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd
import yaml

from geo_easifish.common.accounts import Account
from geo_easifish.common.formats import number
from geo_easifish.report import levels, summary
from geo_easifish.report.catalogue import Previews
from geo_easifish.report.densities import density_section
from geo_easifish.report.explorer import explorer_data
from geo_easifish.report.fishery_sources import fishery_tables
from geo_easifish.report.html import PageTable, Section
from geo_easifish.report.methods import methods_sections
from geo_easifish.report.range_evidence import evidence_table
from geo_easifish.report.reading import reading_section
from geo_easifish.report.scenario_words import scenario_section
from geo_easifish.report.wording import heading
from geo_easifish.results import Results
from geo_easifish.study.common import StudyFile
from geo_easifish.study.scenarios import STATUS_QUO

_NOTATION = (
    "Each species' keys and values are written as in a study file, and the methods give the file's other "
    "settings. A value is from the study file, from a table that it names, an estimate made in this run, or "
    "a default. Priors are uniform [min, max], triangular [min, mode, max], normal [mean, standard "
    "deviation] or lognormal [mean, coefficient of variation]. An estimate that varies is given as its mean "
    "over the draws. To rebuild a study, give each overlap as printed; where an encounterability was "
    "estimated from depths, give the depths in its place."
)
_SQUARED = (
    "In the published convention a cut in fishing both lowers F̃ and raises the reference, "
    "so the ratio falls roughly "
    "with its square. The direct ratio falls about in proportion to the cut."
)


def _table(
    results: Results, name: str, caption: str, columns: Sequence[str] = (), *, folded: bool = False
) -> list[PageTable]:
    """The table under readable headings, or nothing where the run has none."""
    rows = results.tables.get(name, pd.DataFrame())
    rows = rows[[column for column in columns if column in rows]] if columns else rows
    rows = rows.dropna(axis=1, how="all").rename(columns=heading)
    return [PageTable(caption, rows, folded)] if len(rows) else []


def _scenarios(results: Results) -> Section:
    columns = ["scenario", "species", "f", "f_ratio", "f_ratio_median", "f_ratio_lo", "f_ratio_hi"]
    spr = levels.level_column(results, "spr")
    columns += ["status", "f_ratio_direct", "status_direct", spr]
    table = results.vulnerability
    rows = table.assign(**{spr: table[spr].where(table["species"].isin(levels.known_levels(table)))})
    text = [
        "Scenarios share their random numbers, so they differ only by their measures. Where the level is "
        "assumed, so are the fishing mortality and the category."
    ]
    if results.study.mortality == "published":
        text.append(_SQUARED)
    shown = rows.filter(columns).dropna(axis=1, how="all").rename(columns=heading)
    tables = [PageTable("", shown)] if results.study.scenarios else []
    return Section("scenarios", "Every scenario in numbers", text, tables)


def spatial_sections(results: Results, shown: Previews) -> Iterator[Section]:
    """The ψ explorer, overlaps, ranges, footprints and models."""
    blocks = (
        [f"Maps show blocks of {shown.factor} × {shown.factor} cells. Numbers use every cell."]
        if shown.factor > 1
        else []
    )
    text = [
        "Choose a species and a fishery, and drag the threshold ψ. The numbers are those of psi_curve.csv.",
        *blocks,
    ]
    yield Section("explore", "Explore ψ", text, explorer=explorer_data(results, shown))
    if "overlap" in results.tables:
        yield Section(
            "psi",
            "Overlap",
            tables=[
                PageTable(
                    "The share of each range that is fished, at the best ψ or as the study gives it",
                    summary.best_overlaps(results),
                )
            ],
        )
    yield Section(
        "catch",
        "Expected catch",
        tables=_table(
            results,
            "exposure",
            "Exposure: yearly effort times the share of the population, per km²",
            folded=True,
        ),
    )
    columns = [
        "species",
        "made_from",
        "psi_low",
        "psi",
        "psi_high",
        "psi_rule",
        "presences",
        "members_used",
        "combine",
    ]
    tables = _table(results, "ranges", "", columns)
    if "range_tests" in results.tables:
        caption = (
            "Tests at the best ψ. Read the share of the catch that a range holds beside the share of the "
            "effort, since the whole ocean would hold all of both"
        )
        tables.append(PageTable(caption, evidence_table(results).rename(columns=heading)))
    yield Section("ranges", "Ranges", blocks, tables)
    yield density_section(results)
    yield Section("footprints", "The fisheries", blocks, fishery_tables(results))
    text = [
        "Scores are out of fold, over spatial blocks. The ensemble that is scored on a fold has its members, "
        "weights and threshold from the other folds. They say whether a model separates records from "
        "background, and are no test of where the animal is."
    ]
    columns = [
        "species",
        "background",
        "pseudo_absences",
        "training_cells",
        "folds",
        "block_size",
        "fill_km",
        "cells_filled",
    ]
    tables = _table(results, "sdm_scores", "Members and the ensemble")
    tables += _table(results, "sdm_sources", "The share of each source's records that the range holds")
    tables += (
        _table(results, "ranges", "Training, and coastal cells that took a nearby value", columns)
        if tables
        else []
    )
    yield Section("models", "Model diagnostics", text, tables)


def _reference_points(points: pd.DataFrame, intervals: pd.DataFrame) -> PageTable:
    """The table of reference points, each with its 95% interval if it varies over the draws."""
    rows = points[points["scenario"] == STATUS_QUO].drop(columns="scenario").set_index("species")
    caption = "Reference points under the status quo, at the priors' means"
    has_intervals = False
    for name, ends in intervals.set_index("species").groupby("point"):
        low = ends["lo"].map(number)
        high = ends["hi"].map(number)
        if (low != high).any():
            has_intervals = True
            rows[name] = rows[name].map(number) + " (" + low + "–" + high + ")"
    names = {"species": "Species", "f": "Modelled fishing mortality", "f0_1": "F0.1", "f_max": "Fmax"} | {
        f"f{n}": f"F{n}%" for n in range(20, 81, 10)
    }
    return PageTable(
        caption + ", with 95% intervals" * has_intervals, rows.reset_index().rename(columns=names)
    )


def _assumptions(results: Results) -> Section:
    defaults = (
        results.tables["defaults"]
        .groupby(["species", "taken_as_1"], sort=False)["fishery"]
        .agg(", ".join)
        .reset_index()
    )
    defaults = defaults.groupby(["fishery", "taken_as_1"], sort=False)["species"].agg(", ".join).reset_index()
    rows = defaults[["species", "fishery", "taken_as_1"]].set_axis(
        ["Species", "Fisheries", "Taken as 1"], axis=1
    )
    rows["Taken as 1"] = rows["Taken as 1"].str.replace("_", " ")
    caption = "Factors that the study leaves out, which are taken as 1"
    tables = [PageTable(caption, rows)] if len(rows) else []
    text = [_NOTATION] if tables else [_NOTATION, "No factor was taken as 1 by default."]
    return Section("assumptions", "Assumptions and defaults", text, tables, code=study_text(results.study))


def _row_counts(results: Results) -> list[PageTable]:
    accounts = [
        (entry["source"], Account.from_dict(entry)) for entry in results.record["rows"] if entry["read"]
    ]
    rows = [(source, a.file, a.read, a.used, a.reasons()) for source, a in accounts]
    return (
        [PageTable("", pd.DataFrame(rows, columns=["Source", "File", "Read", "Used", "Dropped"]))]
        if rows
        else []
    )


def _map_facts(results: Results) -> list[PageTable]:
    wanted = ("marks", "cells", "cells_outside_region", "fit", "residual_rms_km", "left_out_rms_km")
    rows = [
        {"file": rows["file"]} | {key.replace("_", " "): rows["facts"].get(key) for key in wanted}
        for rows in results.record["rows"]
        if "marks" in rows["facts"]
    ]
    return [PageTable("Scanned maps, and their georeferencing", pd.DataFrame(rows))] if rows else []


def study_text(study: StudyFile) -> str:
    """The keys that the study gave, as YAML."""
    given = study.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(
        given, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )


def file_sections(results: Results) -> list[Section]:
    """How each file was read, and what became of its rows."""
    rows = Section("rows", "Rows read and dropped", tables=[*_row_counts(results), *_map_facts(results)])
    return [reading_section(results.tables.get("reading")), rows]


def appendix(results: Results, shown: Previews) -> list[Section]:
    """The sections after the species. Those that an audit needs come first, and the detail is folded."""
    explorer, *spatial = spatial_sections(results, shown)
    fisheries = [section for section in spatial if section.key == "footprints"]
    closures = _table(results, "closures", "What each area closure does, at the best ψ")
    points = _reference_points(results.tables["reference_points"], results.tables["reference_intervals"])
    detail = [
        Section("status", "EASI-Fish's categories, and mortality by fishery"),
        _scenarios(results),
        Section("closures", "Closures", tables=closures),
        *(section for section in spatial if section.key != "footprints"),
        Section("biology", "Reference points", tables=[points]),
        *file_sections(results),
    ]
    audit = [scenario_section(results.study), *fisheries, _assumptions(results), *methods_sections(results)]
    return [*audit, explorer, *(replace(section, folded=True) for section in detail)]

"""The commands of an EASI-Fish assessment."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import geo_easifish
from geo_easifish.cli import companions
from geo_easifish.cli import options as o
from geo_easifish.cli.init import init
from geo_easifish.errors import InputError

if TYPE_CHECKING:
    from geo_easifish.runtime.driver import Check

NoReport = Annotated[
    bool, typer.Option("--no-report", help="Write tables and rasters, but no figure or page.")
]

Figures = Annotated[
    str | None,
    typer.Option(
        "--figures", metavar="all|report", help="Draw every figure, or only those that the page shows."
    ),
]
app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _version(asked: bool) -> None:
    if asked:
        print(geo_easifish.__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """EASI-Fish vulnerability assessments: species ranges and fishing effort in, a report out."""


def _assess(stage: Any, study: Path, out: Path, reading: dict[str, Any], running: dict[str, Any]) -> None:
    results = geo_easifish.run(geo_easifish.load_study(study, **reading), out, stage=stage, **running)
    from geo_easifish.report.summary import terminal_summary

    page = "report.html" if stage == "run" else f"{stage}.html"
    page = page if running["report"] else ""
    lead, table, remarks = terminal_summary(results, stage)
    o.finish(results._warnings, table, out / page, remarks, lead=lead)


def _search(study: Path, out: Path, reading: dict[str, Any], running: dict[str, Any]) -> None:
    results = geo_easifish.search(geo_easifish.load_study(study, **reading), out, **running)
    from geo_easifish.closure_search.page import readable, status_tables

    o.print_warnings(results._warnings)
    o.print_table(readable(results.tables["search"]))
    print(*results.notes["search_backtest"], sep="\n")
    if "search_backtest" in results.tables:
        o.print_table(readable(results.tables["search_backtest"]))
    for table in status_tables(results):
        print(f"{table.caption}:")
        o.print_table(table.rows)
    for note in results.notes["search_status"]:
        print(note)
    o.progress(f"done: open {out / 'search.html'}")


def _stage_command(stage: str) -> Callable[..., None]:
    """The command that runs up to a stage."""

    def command(
        study: o.StudyPath,
        out: o.Out = o.RESULTS,
        data: o.Data = None,
        changes: o.Set = None,
        workers: o.Workers = None,
        scheduler: o.Scheduler = None,
        cache: o.CacheFolder = None,
        no_cache: o.NoCache = False,
        no_report: NoReport = False,
        figures: Figures = None,
    ) -> None:
        o.progress(f"reading {study}")
        running = o.run_options(workers, scheduler, cache, no_cache) | {"report": not no_report}
        values = o.values(changes)
        if figures is not None:
            values["figures"] = figures
        _assess(stage, study, out, {"data": data or (), "values": values}, running)

    return command


@app.command()
def demo(
    out: o.Out = o.RESULTS,
    data: o.Data = None,
    changes: o.Set = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    cache: o.CacheFolder = None,
    no_cache: o.NoCache = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Run the bundled study, on simulated logbooks and sightings."""
    _stage_command("run")(
        geo_easifish.demo_study(), out, data, changes, workers, scheduler, cache, no_cache, no_report, figures
    )
    print(
        "The demo's logbooks and sightings are simulated: these are not management advice.", file=sys.stderr
    )


app.command()(init)


def _checks(study: Path, data: Any, values: dict[str, Any]) -> Check[Any]:
    """A PSA is told by its `stocks`, and an abundance index by its `sets`."""
    from geo_easifish.study.document import read_document

    keys = read_document(study).data
    if "sets" in keys:
        from geo_easifish.abundance import workflow

        return workflow.checks(study, data, values)
    if "stocks" in keys or (isinstance(keys.get("tables"), dict) and "stocks" in keys["tables"]):
        from geo_easifish.psa import workflow as psa_workflow

        return psa_workflow.checks(study, data, values)
    from geo_easifish.checking import checks

    return checks(study, data, values)


@app.command()
def check(
    study: o.StudyPath,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Check that results can go there.")
    ] = None,
    data: o.Data = None,
    changes: o.Set = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Show how each file is read, and list every problem."""
    from geo_easifish.errors import gathering
    from geo_easifish.report.reading import reading_lines
    from geo_easifish.runtime.driver import inspect
    from geo_easifish.runtime.folder import require_writable

    found = inspect(_checks(study, data or (), o.values(changes)), workers, scheduler)
    with gathering(found.problems):
        if out:
            require_writable(out)
    for line in reading_lines(found.reading):
        print(line)
    o.print_warnings(found.warnings)
    if found.problems:
        raise InputError(*found.problems)
    print(f"{study}: no problems found")


for _name, _help in (
    ("run", "Run every stage."),
    ("effort", "Make footprints. Needs only grid and fisheries."),
    ("sdm", "Make ranges. Needs no fisheries and no biology."),
    ("overlap", "Run up to overlap.csv. Needs no biology."),
):
    app.command(_name, help=_help)(_stage_command(_name))

for _name, _action, _help in (
    ("search", _search, "Find the closure that avoids the most catch. Needs no biology."),
    ("psa", companions.psa, "Rank stocks by productivity and susceptibility."),
    ("index", companions.index, "Standardise catch per set into an index of abundance."),
):
    app.command(_name, help=_help)(o.study_command(_action))


@app.command()
def sweep(
    study: o.StudyPath,
    swept: Annotated[
        list[str],
        typer.Argument(metavar="KEY=V1,V2 ...", help="Dotted keys and their values. 2005..2024 is a range."),
    ],
    out: o.Out = o.RESULTS,
    data: o.Data = None,
    changes: o.Set = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    cache: o.CacheFolder = None,
    no_cache: o.NoCache = False,
) -> None:
    """Run once for each combination of values, and compare."""
    from geo_easifish.assessment.sweep import run_sweep
    from geo_easifish.report.sweep_page import sweep_summary
    from geo_easifish.runtime.driver import Resources
    from geo_easifish.study.document import assignment

    choices: dict[str, list[Any]] = {}
    for key, listed in (assignment(text, several=True) for text in swept):
        choices.setdefault(key, []).extend(listed)
    base = o.values(changes) | {key: listed[0] for key, listed in choices.items() if listed}
    loaded = geo_easifish.load_study(study, data=data or (), values=base)
    results = run_sweep(loaded, choices, out, Resources(**o.run_options(workers, scheduler, cache, no_cache)))
    summary = sweep_summary(results.tables["sweep"], list(choices))
    o.finish(results._warnings, summary.table, out / "sweep.html", summary.remarks, lead=summary.lead)


@app.command()
def schema() -> None:
    """Print the study file's JSON Schema, for editors."""
    from geo_easifish.study.json_schema import schema_text

    print(schema_text(), end="")

"""A run's page. An assessment's has a summary, then a section for each species, then the detail."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geo_easifish.plots.figure import Figure
from geo_easifish.report import headlines, levels, matrices, sections
from geo_easifish.report.catalogue import Previews
from geo_easifish.report.html import Section, page
from geo_easifish.report.pictures import only_linked
from geo_easifish.report.range_evidence import range_doubts, range_remarks
from geo_easifish.report.ranking import species_ranking
from geo_easifish.report.scope import scope
from geo_easifish.report.species_page import species_of_files, species_pages
from geo_easifish.report.warning_kinds import warning_kinds
from geo_easifish.results import Results


def report(results: Results, shown: Previews, figures: Sequence[Figure], images: Mapping[str, bytes]) -> str:
    """The HTML of an assessment's report, or of the page of a run that stopped at an earlier stage."""
    study = results.study
    title = study.name or "EASI-Fish assessment"
    files = species_of_files(results)
    names = {file: codes[0] for file, codes in files.items() if len(codes) == 1}
    warnings = Section("warnings", "Warnings", warnings=warning_kinds(results._warnings, names))
    if "vulnerability" not in results.tables:
        doubts = [str(remark) for remark in range_remarks(results)]
        first = [Section("evidence", "How far the ranges can be trusted", items=doubts)]
        rest = [*sections.spatial_sections(results, shown), warnings, *sections.file_sections(results)]
        return page(title, study.description, [*first, *rest], figures, images)
    species = list(species_pages(results, figures, warnings.warnings))
    placed = {figure.name for one in species for figure in (*one.maps, *one.more)}
    linked = only_linked(figures)
    return page(
        title,
        study.description,
        [warnings, *sections.appendix(results, shown)],
        [figure for figure in figures if figure.name not in placed],
        {name: image for name, image in images.items() if name not in linked},
        "assessment.html",
        notice=levels.level_notice(results.vulnerability),
        categories=headlines.categories(results),
        scope=scope(results),
        stability=[figure for figure in figures if figure.section == "stability"],
        ranking=species_ranking(results),
        headlines=headlines.headlines(
            results,
            [*range_doubts(results), *headlines.caveats(results.vulnerability)],
        ),
        by_scenario=matrices.scenario_matrix(results),
        by_fishery=matrices.fishery_matrix(results),
        species=species,
        warning_kinds=len(warnings.warnings),
    )

"""`check`: find every problem in a study and its files, without fitting or writing anything."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from geo_easifish.assessment.load import read_assessment, rule_problems
from geo_easifish.assessment.run import read_inputs
from geo_easifish.closure_search.backtest import check_test_years
from geo_easifish.closure_search.inputs import check_search, search_problems
from geo_easifish.errors import Problem, gathering
from geo_easifish.runtime.context import Context
from geo_easifish.runtime.driver import Check, inspect
from geo_easifish.study.loading import Folders, PathLike
from geo_easifish.study.rules import furthest_stage
from geo_easifish.study.schema import Study
from geo_easifish.study.species import BIOLOGY
from geo_easifish.study.validation import Validated


def _has_biology(study: Study) -> bool:
    return any(species.given(*BIOLOGY) for species in study.species.values())


def _only_searches(study: Study) -> bool:
    return study.search is not None and not _has_biology(study)


def _has_blank_biology(study: Study) -> bool:
    """Whether a key of life history is written with no value, as `init` leaves it for an unknown species."""
    return any(
        name in species.model_fields_set and not species.given(name)
        for species in study.species.values()
        for name in BIOLOGY
    )


def _read_study(study: Study | PathLike, data: Folders, values: Mapping[str, object]) -> Validated[Study]:
    read = Validated(study) if isinstance(study, Study) else read_assessment(study, data, values)
    if read.model is None:
        return read
    if not isinstance(study, Study) and _has_blank_biology(read.model):
        read.problems += rule_problems(read, "run")
    elif not _only_searches(read.model):
        read.problems += rule_problems(read, furthest_stage(read.model))
    if read.model.search:
        read.problems += search_problems(read)
    if any(key[:1] == ("grid",) and key[1:2] != ("region",) for key in read.removed):
        return Validated(problems=read.problems)  # on the wrong grid, every file would look wrong
    return read


def _read_files(context: Context[Study], read: Validated[Study]) -> None:
    study = context.study
    if not _only_searches(study):
        with gathering(context.problems):
            read_inputs(context, furthest_stage(study), thorough=True)
    if study.search:
        context.problems.extend(read.problems)  # with these, check_search stops after reading the files
        check_test_years(context, check_search(context))


def checks(study: Study | PathLike, data: Folders, values: Mapping[str, object]) -> Check[Study]:
    """Tell the driver how to check an assessment or a search."""
    return Check(partial(_read_study, study, data, values), _read_files)


def check(
    study: Study | PathLike, *, data: Folders = (), values: Mapping[str, object] | None = None
) -> list[Problem]:
    """Find every problem in a study and its files. Nothing is fitted or written.

    Parameters
    ----------
    study : Study or path
        The study, or the path of its file.
    data : path or list of paths, optional
        Folders in which to look for files that are not beside the study, as `--data` gives.
        Used only where `study` is a path.
    values : mapping, optional
        New values by dotted key, as `--set` gives. Used only where `study` is a path.

    Returns
    -------
    list of Problem
        Empty if the study can be run.

    Examples
    --------
    >>> import geo_easifish as ef
    >>> study = ef.Study.model_validate({"fisheries": {"longline": {}}})
    >>> [problem.cause for problem in ef.check(study)]
    ['no fishery has any `effort`']
    """
    return inspect(checks(study, data, values or {})).problems

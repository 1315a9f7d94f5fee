"""Which columns of a table hold a species' catch, its effort and its gear."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from geo_easifish.common.accounts import Account
from geo_easifish.common.text import fold, words
from geo_easifish.common.warnings import warning
from geo_easifish.errors import InputError, listing
from geo_easifish.readers.sources import agencies
from geo_easifish.readers.sources.amounts import FoundEffortColumns, generic_effort_columns
from geo_easifish.readers.sources.filters import flag_column, gear_column
from geo_easifish.readers.sources.layouts import AgencyLayout, CatchNames
from geo_easifish.readers.sources.repeats import SPECIES
from geo_easifish.readers.tables.batches import Table, bare_name
from geo_easifish.readers.values.numbers import parse_number
from geo_easifish.study.density import CatchFile
from geo_easifish.study.files import CODES, PositionFile
from geo_easifish.study.fisheries import CellSource, EffortTable, PointSource
from geo_easifish.study.ranges import RecordFile

_CATCH = ("catch", "captura", "count", "number", "individuals")
_EFFORT = ("effort", "esfuerzo", "hooks", "anzuelos", "n_hooks", "sets", "NumSets", "n_sets", "lances")
#: Words of a header that may give a row's effort, and words that show it to describe something else.
_EFFORT_WORDS = frozenset(
    [
        "effort",
        "esfuerzo",
        "hook",
        "hooks",
        "nhooks",
        "anzuelo",
        "anzuelos",
        "hours",
        "horas",
        "days",
        "dias",
        "swept",
        "sweptarea",
        "areaswept",
        "barrida",
        "towed",
        "trawled",
        "duration",
        "duracion",
    ]
)
_NOT_EFFORT_WORDS = frozenset(
    [
        "type",
        "tipo",
        "size",
        "depth",
        "id",
        "code",
        "unit",
        "units",
        "between",
        "entre",
        "float",
        "floats",
        "basket",
        "baskets",
        "since",
        "start",
        "end",
        "lost",
        "spacing",
    ]
)
#: How catch columns are named in a table that is no agency's.
_USUAL_NAMES = CatchNames(("n", "-NO", "", "mt"))
#: Names that may look like a species' code.
_NOT_SPECIES = re.compile("year|flag|gear|lat|lon|days|sets.*")


@dataclass(frozen=True)
class CatchRoles:
    """The columns of a table that are neither position, date nor effort."""

    gear: str | None
    values: tuple[str, ...] = ()
    other_unit: tuple[str, ...] = ()
    """The same species in tonnes where `values` are numbers, or the reverse."""
    species: str | None = None
    flag: str | None = None
    catch_unit: str | None = None
    """The column that gives the unit of each row's catch."""
    stratum: tuple[str, ...] = ()
    """Rows that agree in these columns, and differ in `catch_unit`, are the same fishing."""


@dataclass(frozen=True)
class _CatchName:
    """The parts of a catch column's name, without case or punctuation."""

    code: str
    unit: str
    set_type: str


def _names(agency: AgencyLayout | None) -> CatchNames:
    return (agency and agency.catch_names) or _USUAL_NAMES


def _parse(column: str, names: CatchNames) -> _CatchName | None:
    units = "|".join(map(fold, names.units))
    set_types = "|".join(map(fold, names.set_types))
    match = re.fullmatch(f"([a-z]{{3,4}}?)({units})({set_types}|)", bare_name(column))
    return _CatchName(*match.groups()) if match else None


def _species_columns(table: Table, code: str, names: CatchNames) -> list[str]:
    """The species' columns in the first unit that it has: its total, or else one for each set type."""
    for unit in names.units:
        if total := table.find(code + unit, key="value"):
            return [total]
        if by_set_type := table.find_all(code + unit + set_type for set_type in names.set_types):
            return by_set_type
    return []


def catch_columns(
    table: Table, spec: CatchFile | RecordFile, code: str, agency: AgencyLayout | None
) -> list[str]:
    """The columns that `value` names, or else those named for the species. There may be none."""
    if spec.value is not None:
        return [table.column(name) for name in spec.value]
    names = _names(agency)
    if table.find_all(names.species):
        return table.find_all(names.amount)[:1]
    return _species_columns(table, code, names)


def held_catches(table: Table, agency: AgencyLayout) -> list[str]:
    """The columns of an agency's table that are named for any species."""
    return [
        c for c in table.columns if re.fullmatch(agency.catches, c) and not _NOT_SPECIES.fullmatch(fold(c))
    ]


def no_species_error(table: Table, code: str, agency: AgencyLayout) -> InputError:
    """The error for an agency's table that has no column for the species."""
    held = held_catches(table, agency)
    if not held:
        cause = f"this {agency.title} table has no column for '{code}', nor for any other species"
        return table.error(
            cause, "give the agency's table of catches, or set `value` to the column", "header"
        )
    return table.error(
        f"this {agency.title} table has no column for '{code}'; it has {listing(held, 80)}",
        "set `value` to the column of the species, or of a group that holds it",
        "header",
    )


def roles_of(
    table: Table, spec: CatchFile | RecordFile, values: Sequence[str], agency: AgencyLayout | None
) -> CatchRoles:
    """The columns that go with these columns of catch."""
    names = _names(agency)
    in_other_units = [
        name.code + unit + name.set_type
        for column in values
        if (name := _parse(column, names)) and name.unit
        for unit in filter(None, names.units)
    ]
    catch_unit = agencies.spelled_column(table, agency.catch_unit) if agency else None
    return CatchRoles(
        gear_column(table, spec),
        tuple(values),
        tuple(column for column in table.find_all(in_other_units) if column not in values),
        table.chosen(spec.columns.species, next(iter(table.find_all(SPECIES)), None)),
        flag_column(table, spec),
        catch_unit,
        tuple(table.find_all(agency.stratum)) if agency and catch_unit else (),
    )


def catch_roles(table: Table, spec: CatchFile, code: str, agency: AgencyLayout | None) -> CatchRoles:
    """Find the catch columns, from the study or by their names. Numbers are preferred to tonnes."""
    values = catch_columns(table, spec, code, agency)
    if not values:
        usual = next(filter(None, (table.find(name, key="value") for name in _CATCH)), None)
        if usual is None and agency:
            raise no_species_error(table, code, agency)
        if usual is None:
            remedy = f"set `value` to one of: {listing(filter(None, table.columns), 30)}"
            raise table.error(f"no column is named for the catch of '{code}'", remedy, "header")
        values = [usual]
    units = {name.unit for column in values if (name := _parse(column, _names(agency)))} - {""}
    if len(units) > 1:
        raise table.error(f"{listing(values)} add numbers to tonnes", "keep one unit in `value`", "header")
    return roles_of(table, spec, values, agency)


def agency_effort(table: Table, values: Sequence[str], agency: AgencyLayout) -> FoundEffortColumns | None:
    """The effort behind these catch columns: the sets of their types if they are only some, or else all."""
    names = _names(agency)
    set_types = {name.set_type if (name := _parse(column, names)) else "" for column in values}
    if names.set_effort and "" not in set_types and len(set_types) < len(names.set_types):
        sets = [names.set_effort + name for name in names.set_types if fold(name) in set_types]
        return agencies.effort_columns(table, sets, agency)
    return agencies.effort_columns(table, None, agency) if agencies.has_effort(table, agency) else None


def _may_be_effort(table: Table, column: str) -> bool:
    """Whether a column is named like a measure of effort, and holds numbers."""
    header = set(words(column))
    if not header & _EFFORT_WORDS or header & _NOT_EFFORT_WORDS:
        return False
    return any(parse_number(cell.replace(",", ".")) > 0 for cell in table.sampled(column))


def _effort_column(table: Table, spec: CatchFile, roles: CatchRoles, account: Account) -> str | None:
    if spec.columns.effort is not None:
        return table.chosen(spec.columns.effort, None)
    if named := [name for name in table.find_all(_EFFORT) if name not in roles.values]:
        return named[0]
    taken = {*roles.values, *(entry.column for entry in account.reading)}
    if likely := [name for name in table.columns if name not in taken and _may_be_effort(table, name)]:
        account.warn(
            warning(
                "effort column not used",
                "each row is taken as one set; set `columns: {{effort: '{column}'}}` if that is its "
                "effort, and otherwise set it to false",
                column=likely[0],
            )
        )
    return None


def own_effort_columns(
    table: Table, spec: CatchFile, roles: CatchRoles, agency: AgencyLayout | None, account: Account
) -> FoundEffortColumns:
    """The effort in a table of catches. With no column, each row is one set."""
    if agency and spec.columns.effort is None and (usual := agency_effort(table, roles.values, agency)):
        return usual
    column = _effort_column(table, spec, roles, account)
    if agency and column:
        return agencies.effort_columns(table, [column], agency)
    described = as_effort_table(spec).model_copy(update={"value": [column] if column else None})
    return generic_effort_columns(table, described, account)


def as_effort_table(spec: CatchFile) -> EffortTable:
    """Describe a catch file as an effort source, so that the effort reader can parse its rows."""
    keys = spec.model_dump(include=set(PositionFile.model_fields), exclude_unset=True)
    keys["columns"] = spec.columns.model_dump(exclude={"effort", "species"}, exclude_unset=True)
    keys["multiplier"] = 1.0  # the fitted catchability absorbs the unit of effort
    if spec.size or spec.given(*CODES):
        return CellSource.model_validate(
            keys | {"type": "cells", "size": spec.size or None, "anchor": spec.anchor}
        )
    return PointSource.model_validate(keys | {"type": "points"})

"""Biology and susceptibility from CSV or Excel, as if they had been written in the study."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from geo_easifish.common.accounts import Account
from geo_easifish.common.text import fold
from geo_easifish.common.warnings import warning
from geo_easifish.errors import InputError, Problem, gathering, listing
from geo_easifish.readers.sources.length_measures import note_measures, species_measure
from geo_easifish.readers.sources.parameters import Entry, ParameterTable, Value
from geo_easifish.readers.sources.roles import UnitError
from geo_easifish.readers.values import quantities as q
from geo_easifish.readers.values.quantities import Quantity
from geo_easifish.study.base import Key, Model
from geo_easifish.study.document import Document
from geo_easifish.study.origin import Origin
from geo_easifish.study.schema import ParameterFile, Tables
from geo_easifish.study.unlisted import ONLY_LISTED
from geo_easifish.study.validation import validate

#: Reads one key of the study from a row; None where the row does not give it.
KeyReader = Callable[[Entry], object]
#: A row of a table, with the values of its key columns.
Row = tuple[tuple[str, ...], Entry]


@dataclass(frozen=True)
class ParameterLayout:
    """One kind of parameter table."""

    name: str
    """Its key under `tables`."""
    keys: Sequence[Sequence[str]]
    """The names of the column of species, and then of any column of fisheries."""
    sections: Sequence[str]
    """The section of the study that each key column refers to: `species` or `fisheries`."""
    readers: Mapping[str, KeyReader]
    lengths: Mapping[str, str] = field(default_factory=dict)
    """The keys that depend on the measure of length, each with the start of its columns' roles."""


class Parameter:
    """A number or prior, from the columns with one of these names."""

    def __init__(self, quantity: Quantity, *names: str) -> None:
        self.quantity = quantity
        self.names = names

    def __call__(self, entry: Entry) -> Value | None:
        return entry.value(self.quantity, *self.names)


class PlainNumber(Parameter):
    """A number that cannot be a prior."""

    def __call__(self, entry: Entry) -> float | None:
        return entry.number(self.quantity, *self.names)


def pair(first: Parameter, second: Parameter, entry: Entry) -> list[Value | None] | None:
    """Read two values that must be given together, or None if neither is."""
    values = [first(entry), second(entry)]
    if values.count(None) == 1:
        cause = f"only one of '{first.names[0]}' and '{second.names[0]}' is given"
        raise entry.error(cause, "give both, or neither; a code such as -999 or 9999 gives none")
    return None if None in values else values


def _natural_mortality(entry: Entry) -> object:
    estimators = entry.text("m_estimators")
    given = entry.value(q.RATE, "m")
    if not estimators:
        return given
    if given is not None:
        raise entry.error("both m and m_estimators are given", "keep one")
    return {"estimators": estimators.replace(",", " ").replace(";", " ").split()}


def _reliability(entry: Entry) -> dict[str, float] | None:
    named = (*entry.table.columns, *entry.source.roles.given)
    scored = [name for name in named if name.lower().startswith("reliability_")]
    scores = {name.partition("_")[2]: entry.number(q.SCORE, name) for name in scored}
    return {name: score for name, score in scores.items() if score is not None} or None


def _length(name: str, quantity: Quantity = q.LENGTH_CM) -> Parameter:
    return Parameter(quantity, name, f"{name}_cm")


_CURVES = {
    "knife_edge": (_length("sel_from"), _length("sel_to", q.UPPER_LENGTH)),
    "normal": (_length("sel_peak"), _length("sel_sd")),
    "logistic": (_length("sel_l50"), _length("sel_l95")),
}


def _selectivity(entry: Entry) -> object:
    return {kind: ends for kind, columns in _CURVES.items() if (ends := pair(*columns, entry))} or None


_SPECIES = ("species", "especie", "code", "stock")
_FISHERY = ("fishery", "pesquería", "fleet")
_BIOLOGY = ParameterLayout(
    "biology",
    [_SPECIES],
    ["species"],
    {
        "name": lambda entry: entry.text("name"),
        **{name: Parameter(q.LENGTH_CM, name) for name in ("l_inf", "l_max", "l0")},
        "l50": Parameter(q.LENGTH_CM, "l50", "l_mat"),
        "k": Parameter(q.RATE, "k"),
        "maturity_slope": Parameter(q.SLOPE, "maturity_slope"),
        "m": _natural_mortality,
        "t_max": Parameter(q.AGE, "t_max"),
        "temperature": Parameter(q.TEMPERATURE, "temperature"),
        "reference_spr": PlainNumber(q.SHARE, "reference_spr"),
        "length_weight": partial(
            pair, Parameter(q.WEIGHT_AT_1_CM, "lw_a", "a"), Parameter(q.EXPONENT, "lw_b", "b")
        ),
        "depth": partial(pair, Parameter(q.DEPTH, "depth_from"), Parameter(q.DEPTH, "depth_to")),
        "reliability": _reliability,
        "length_measure": species_measure,
    },
    {"l_inf": "l_inf", "l_max": "l_max", "l0": "l0", "l50": "l50", "length_weight": "lw_"},
)
_SUSCEPTIBILITY = ParameterLayout(
    "susceptibility",
    [_SPECIES, _FISHERY],
    ["species", "fisheries"],
    {
        **{name: Parameter(q.SHARE, name) for name in ("overlap", "season", "availability")},
        **{name: Parameter(q.SHARE, name) for name in ("avm", "prm", "pcm")},
        "encounterability": Parameter(q.SHARE, "encounterability", "enc"),
        "catchability": Parameter(q.SHARE, "catchability", "q"),
        "catch_rate": Parameter(q.RELATIVE, "catch_rate"),
        "relative_effort": Parameter(q.RELATIVE, "relative_effort", "e"),
        "selectivity": _selectivity,
    },
    {"selectivity": "sel_"},
)
#: A key in the study also overrides these alternative keys in the table.
_ALTERNATIVES = {
    "l_inf": ("l_max",),
    "pcm": ("avm", "prm"),
    "avm": ("pcm",),
    "prm": ("pcm",),
    "catch_rate": ("relative_effort",),
    "relative_effort": ("catch_rate",),
}


class _OnlyTables(Model):
    tables: Tables


def _merge_entry(document: Document, key: Key, readers: Mapping[str, KeyReader], entry: Entry) -> None:
    """Add a row's values under `key`, where the study does not give them itself."""
    node = document.data
    place = (entry.table.name, f"row {entry.line}")
    for depth, name in enumerate(key, 1):
        if not isinstance(node.get(name), dict | None):
            return  # validation reports it
        document.places.setdefault(key[:depth], place)
        node[name] = node = node.get(name) or {}
    written = set(node)
    for name, read in readers.items():
        overridden = written & {name, *_ALTERNATIVES.get(name, ())}
        try:
            value = read(entry)
        except UnitError:
            if not overridden:
                raise
            continue
        if value is not None and not overridden:
            node[name] = value
            document.places[*key, name] = place


def _row_key(layout: ParameterLayout, codes: Sequence[str]) -> Key:
    """The key in the study of the row with these codes, such as `species.FAL.fisheries.LL`."""
    return tuple(part for step in zip(layout.sections, codes, strict=True) for part in step)


def _unknown_codes(first_rows: Mapping[str, Entry], layout: ParameterLayout) -> InputError:
    """One error for all the codes that the study does not have, placed at the first of their rows."""
    what = layout.keys[0][0]
    remedy = f"correct the code, add the {what}, or choose rows with `where`"
    if layout is _SUSCEPTIBILITY:
        remedy = f"correct the code, add the {what}, or {ONLY_LISTED}"
    codes = listing((f"'{code}'" for code in first_rows), 6)
    return next(iter(first_rows.values())).error(f"the study has no {what} {codes}", remedy)


def _listed_rows(document: Document, table: ParameterTable, layout: ParameterLayout) -> list[Row]:
    """The rows of the study's own species and fisheries. Warn of those that have no parameters at all."""
    listed = [_section(document.data, section) for section in layout.sections]
    spellings = [{fold(str(name)): name for name in names} for names in listed]
    rows = []
    for codes, entry in table.entries():
        if all(code in names for code, names in zip(codes, listed, strict=True)):
            rows.append((codes, entry))
        elif all(meant := [names.get(fold(code)) for code, names in zip(codes, spellings, strict=True)]):
            found = warning(
                "code spelt otherwise",
                "a row for {codes} is left out, since the study spells that {meant}; use one spelling",
                codes=listing(map(repr, codes)),
                meant=listing(map(repr, meant)),
            )
            table.account.warn(found)
    if not rows:
        cause = f"the table has no row for the study's {' and '.join(layout.sections)}"
        raise table.table.error(cause, "list them by the table's own codes, or remove `only_listed`")
    if layout is _SUSCEPTIBILITY:
        pairs = [codes for codes, _ in rows]
        for species in listed[0]:
            pairs += [(species, name) for name in _section(listed[0], species, "fisheries")]
        absent = [
            name for n, names in enumerate(listed) for name in names if all(p[n] != name for p in pairs)
        ]
        if absent:
            table.account.warn(
                warning(
                    "not in the table",
                    "it has no row for {names}, whose susceptibility takes the defaults; use the table's "
                    "own codes, or write the susceptibility in the study",
                    names=listing(map(repr, absent), 6),
                )
            )
    return rows


def merge_table(
    document: Document,
    table: ParameterTable,
    layout: ParameterLayout,
    known: Collection[str] | None,
    *,
    only_listed: bool = False,
) -> Account:
    """Add the rows to the study. `known` holds the codes that a row may have, or is None for any."""
    problems: list[Problem] = []
    in_unlisted: list[Problem] = []
    unknown: dict[str, Entry] = {}
    own_species = set(_section(document.data, "species"))
    with gathering(problems):
        for codes, entry in _listed_rows(document, table, layout) if only_listed else table.entries():
            if known is not None and codes[0] not in known:
                unknown.setdefault(codes[0], entry)
                continue
            is_unlisted = layout is _BIOLOGY and own_species and codes[0] not in own_species
            with gathering(in_unlisted if is_unlisted else problems):
                key = _row_key(layout, codes)
                _merge_entry(document, key, layout.readers, entry)
                if layout.lengths:
                    note_measures(document, key, layout.lengths, entry)
    problems += [replace(one, remedy=f"{one.remedy}; or {ONLY_LISTED}") for one in in_unlisted]
    if unknown:
        problems += _unknown_codes(unknown, layout).problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return table.finish()


def open_parameters(source: Origin, spec: ParameterFile, layout: ParameterLayout) -> ParameterTable:
    """Open the parameter table that `spec` describes."""
    others = [name for read in layout.readers.values() if isinstance(read, Parameter) for name in read.names]
    return ParameterTable(source.find(spec.path), spec, layout.keys, [*layout.readers, *others])


def with_table(source: Origin, layout: ParameterLayout, spec: ParameterFile, account: Account) -> Origin:
    """Add a merged table and its account to the record of the study's source files."""
    accounts = (*source.accounts, (("tables", layout.name), account))
    return replace(source, tables=(*source.tables, spec.path), accounts=accounts)


def _section(node: object, *key: str) -> dict[str, object]:
    """A section of a study that has yet to be validated; empty if it is absent or malformed."""
    for name in key:
        node = node.get(name) if isinstance(node, dict) else None
    return node if isinstance(node, dict) else {}


def _mapped_pairs(document: Document) -> list[tuple[str, str]]:
    """Each species and fishery whose overlap the study leaves to its own maps."""
    data = document.data
    maps = ("range", "density") if data.get("mortality") == "effort" else ("range",)
    return [
        (code, name)
        for code in _section(data, "species")
        for name in _section(data, "fisheries")
        if any(map(_section(data, "species", code).get, maps))
        and _section(data, "fisheries", name).get("effort")
        and "overlap" not in _section(data, "species", code, "fisheries", name)
    ]


def _prefer_maps(document: Document, pairs: Sequence[tuple[str, str]], account: Account) -> None:
    """Remove the overlaps that a table gave to these species and fisheries, and warn of that."""
    unused = []
    for code, name in pairs:
        if _section(document.data, "species", code, "fisheries", name).pop("overlap", None) is not None:
            unused.append(f"{code} in '{name}'")
    if unused:
        account.warn(
            warning(
                "table's overlaps not used",
                "its overlaps are not used for {pairs}, which the study's own ranges and effort give; "
                "set its overlap columns to `false`, as in "
                "`columns: {{overlap_min: false, overlap_max: false}}`, "
                "or write `overlap` in the study",
                pairs=listing(unused, 4),
            )
        )


def _unlisted(document: Document, has_own_species: bool) -> set[Key]:
    """The keys at which a table could have added a species or fishery that the study does not list.

    A study that lists no species means to take them all from its table.
    """
    species = _section(document.data, "species")
    keys: set[Key] = {("species", code) for code in species if has_own_species}
    for code in species:
        names = _section(species, code, "fisheries").keys() - _section(document.data, "fisheries").keys()
        keys.update(("species", code, "fisheries", name) for name in names)
    return keys


def merge_tables(document: Document, source: Origin, problems: list[Problem]) -> Origin:
    """Add an assessment's tables to its document."""
    wrapper = validate(_OnlyTables, {"tables": document.data["tables"]}, source).model
    tables = wrapper.tables if wrapper else Tables()
    mapped = _mapped_pairs(document)
    has_own_species = bool(_section(document.data, "species"))
    for layout, spec in ((_BIOLOGY, tables.biology), (_SUSCEPTIBILITY, tables.susceptibility)):
        if spec is None:
            continue
        study_species = set(document.data.get("species") or ()) if layout is _SUSCEPTIBILITY else None
        before = _unlisted(document, has_own_species)
        with gathering(problems), source.at(("tables", layout.name)):
            table = open_parameters(source, spec, layout)
            account = merge_table(
                document, table, layout, study_species or None, only_listed=spec.only_listed
            )
            _prefer_maps(document, mapped, account)
            source = with_table(source, layout, spec, account)
        added = dict.fromkeys(_unlisted(document, has_own_species) - before, layout.name)
        source = replace(source, unlisted={**source.unlisted, **added})
    return replace(source, measures=tuple(document.measures))

"""Finding each pair's binary parameters: the user's own, those in files, or zero."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

from scco2_props.errors import EstimateWarning, InputError
from scco2_props.substances.component import Component
from scco2_props.substances.constants import finite_number
from scco2_props.substances.parameter_files import (
    PairRecord,
    ParameterFile,
    shipped_parameter_files,
)

#: By pair of names: a constant, or the value at 298.15 K and its slope in 1/K.
PairValues = Mapping[tuple[str, str], float | tuple[float, float]]
Pair = tuple[int, int]


def given_pairs(
    given: Mapping[str, PairValues], index: Callable[[str], int]
) -> dict[Pair, dict[str, float]]:
    """The user's keywords, such as kij, regrouped by pair."""
    found: dict[Pair, dict[str, float]] = {}
    for name, table in given.items():
        usage = f"Give {name} as {{('CO2', 'ethanol'): 0.1}}, or (value, slope in 1/K) for 0.1."
        if not isinstance(table, Mapping):
            raise InputError(usage)
        for key, value in table.items():
            terms = list(value) if isinstance(value, tuple | list) else [value, 0.0]
            if not isinstance(key, tuple) or len(key) != 2 or len(terms) != 2:
                raise InputError(usage)
            i, j = sorted(index(member) for member in key)
            constant, slope = (finite_number(term, f"{name}{key}") for term in terms)
            values = {name: constant, f"{name}_T": slope}
            known = found.setdefault((i, j), {})
            if i == j or any(known.get(k, v) != v for k, v in values.items()):
                raise InputError(f"{name}{key}: give one value for each pair of unlike components.")
            known |= values
    return found


def resolve_pairs(
    components: Sequence[Component],
    variant: str,
    given: dict[Pair, dict[str, float]],
    files: Sequence[ParameterFile],
    needs_kij: bool,
) -> dict[Pair, PairRecord]:
    """One record for each pair. Values were fitted together, so sources are never mixed."""
    records, missing = {}, []
    for i, j in combinations(range(len(components)), 2):
        one, other = components[i], components[j]
        names = (one.name, other.name)
        if (i, j) in given:
            records[i, j] = PairRecord(names, (variant,), given[i, j], "given by the user")
            continue
        shipped = shipped_parameter_files() if one._identity and other._identity else ()
        matches = (
            record
            for file in (*files, *shipped)
            for record in file.pairs
            if variant in record.models
            and any(
                one._answers_to(a) and other._answers_to(b)
                for a, b in (record.components, record.components[::-1])
            )
        )
        if record := next(matches, None):
            records[i, j] = record
            if record.estimated:
                message = f"The kij of {' + '.join(names)} is an estimate ({record.source})."
                warnings.warn(message, EstimateWarning, stacklevel=3)
        else:
            missing.append(" + ".join(names))
    if missing and needs_kij:
        warnings.warn(
            f"No kij has been fitted for {', '.join(missing)} with {variant}, so it is zero, and "
            "solubilities may be wrong tenfold or more. Give kij={(name, name): value}.",
            EstimateWarning,
            stacklevel=3,
        )
    return records

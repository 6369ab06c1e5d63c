"""The steps that every flowsheet module offers."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

from scco2_flowsheets import _optimisation, _results, _simulation, _sizing
from scco2_flowsheets._case_file import read_case
from scco2_flowsheets._plant import plant_of
from scco2_flowsheets._settings import Setting, resolve

from scco2_props import EstimateWarning, Mixture, RangeWarning
from scco2_props.equations.keeper import keepers_in
from scco2_props.substances.component import named
from scco2_props.substances.parameter_files import read_parameter_file

CasePath = str | os.PathLike[str] | None


def case_values(
    name: str, settings: Sequence[Setting], case: CasePath, keywords: Mapping[str, Any]
) -> dict[str, Any]:
    return resolve(settings, read_case(case, name, settings) if case else {}, keywords)


def built(
    name: str,
    settings: Sequence[Setting],
    assemble: Callable[[dict[str, Any]], Any],
    case: CasePath,
    keywords: dict[str, Any],
) -> Any:
    """The model, which remembers the estimates that it was warned of."""
    values = case_values(name, settings, case, keywords)
    _simulation.log.info("Building the flowsheet")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EstimateWarning)
        warnings.simplefilter("ignore", RangeWarning)  # the result names those that matter
        model = assemble(values)
    notes = dict.fromkeys(str(w.message) for w in caught if w.category is EstimateWarning)
    plant_of(model).notes += notes
    for note in notes:
        warnings.warn(note, EstimateWarning, stacklevel=3)
    return model


def mixture_of(case: dict[str, Any], *solvents: Any, solute: bool = True) -> Mixture:
    """CO2, then the solvents, then the solute."""
    files = [case["parameters"]] if case["parameters"] else []
    components: list[Any] = ["CO2", *solvents]
    if solute:
        records = [read_parameter_file(file) for file in files]
        components.append(named(case["solute"], records, sigma_profile=case["sigma_profile"]))
    kij = None if case.get("kij") is None else {("CO2", case["solute"]): case["kij"]}
    return Mixture(components, case["model"], parameters=files, kij=kij)


def initialize(m: Any) -> None:
    """Solve the base case, with no guess. If the plant does not work there, start nearby."""
    plant = plant_of(m)
    given = plant.values()
    _simulation.simulate_somewhere(plant, chain([given], _simulation.starts(plant)))
    if plant.values() != given:
        plant.notes.append("The plant does not work at the given start, so the base case is moved.")
    _settle(m)


def simulate(m: Any) -> None:
    """Solve at the decisions' present values, which are then fixed. No specification is enforced.

    Raises:
        NoSolutionError: A stream lacks the phases that the plant needs, such as solid to collect.
    """
    _simulation.simulate(plant_of(m))
    _settle(m)


def _settle(m: Any) -> None:
    plant = plant_of(m)
    plant.fs.specifications.activate()
    for keeper in keepers_in(plant.fs.specifications):
        keeper.restart()
    for refine in plant.refinements:
        refine()
    plant.simulating()
    _results.verify(plant)
    _sizing.evaluate(plant)
    plant.status, plant.base_case = "simulated", _results.design(plant)


def optimize(m: Any) -> Any:
    """Minimise `m.fs.objective`, verify the answer, and return Pyomo's results.

    Every decision whose bounds differ is freed. If this fails, the model stays at its base case.

    Raises:
        InfeasibleError: No design meets the specifications; it names those that conflict.
        ConvergenceError: No verified optimum was reached.
    """
    plant = plant_of(m)
    if plant.status == "built" or plant.values() != (plant.base_case or {}).get("decisions"):
        initialize(m)
    results = _optimisation.optimize(plant, _results.verify)
    _sizing.evaluate(plant)
    plant.status = "optimal"
    return results


def result(m: Any) -> dict[str, Any]:
    """The solved plant as plain data in SI units, as `scco2 run --json` prints it."""
    return _results.result(plant_of(m))

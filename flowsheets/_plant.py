"""A plant: an IDAES flowsheet, and what must be known of it to start, optimise and report it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from pyomo.network import Arc
from scco2_flowsheets._settings import Decision, Range, Setting

from scco2_props.equilibrium.mixture import Mixture
from scco2_props.errors import InputError
from scco2_props.files import quantities as q
from scco2_props.packages import FluidParameterBlock

u = pyo.units
PYOMO_UNITS = {
    "": u.dimensionless,
    "K": u.K,
    "Pa": u.Pa,
    "W": u.W,
    "kg/s": u.kg / u.s,
    "kg/mol": u.kg / u.mol,
    "J/kg": u.J / u.kg,
    "1/J": 1 / u.J,
    "1/kg": 1 / u.kg,
    "m": u.m,
    "s": u.s,
    "1/s": 1 / u.s,
    "m/s": u.m / u.s,
    "N/m": u.N / u.m,
    "kg/m3": u.kg / u.m**3,
    "W/m2/K": u.W / u.m**2 / u.K,
}
_TYPICAL_MARGIN = {"K": 10.0, "Pa": 1e6}


@dataclass
class Figure:
    """A quantity to report."""

    expression: Any
    kind: q.Kind
    sized: bool = False  # whether it needs the equipment's sizes

    @property
    def value(self) -> float:
        return float(pyo.value(self.expression))


@dataclass
class Specification:
    """Inequalities under one name. Each margin is scaled, and zero or more when it is met."""

    text: str
    block: Any
    margins: list[Any] = field(default_factory=list)
    shown: tuple[Figure, Figure] | None = None  # the value and its limit

    @property
    def margin(self) -> float:
        return min((pyo.value(margin) for margin in self.margins), default=1.0)


@dataclass
class Need:
    """The phases that a stream must have for the plant to work.

    A pinned stream keeps them while the optimiser runs, since a specification stands guard.
    """

    name: str  # of the specification that it goes with
    state: Any
    text: str
    holds: Callable[[Any], bool]
    pinned: bool = False


class Plant:
    """Units are added in the order in which the stream passes them."""

    def __init__(
        self,
        name: str,
        settings: Sequence[Setting],
        case: dict[str, Any],
        mixture: Mixture,
        **package: Any,
    ) -> None:
        self.name, self.case, self.mixture = name, case, mixture
        self.kinds = {setting.name: setting.kind for setting in settings}
        self.model = pyo.ConcreteModel(name=name)
        self.model.fs = self.fs = FlowsheetBlock(dynamic=False)
        vars(self.fs)["_plant"] = self
        self.fs.props = FluidParameterBlock(mixture=mixture, state_vars="PH", **package)
        #: The package of the next unit, and that of the CO2 loop.
        self.package = self.loop_package = self.fs.props
        self.fs.specifications = pyo.Block()
        self.units: list[Any] = []
        self.places: dict[str, tuple[float, float]] = {}
        self.arcs: list[Any] = []
        self.streams: dict[str, Any] = {}
        self.feeds: dict[str, Any] = {}
        self.products: dict[str, Any] = {}
        self.decisions: dict[str, Any] = {}
        self.specifications: dict[str, Specification] = {}
        self.needs: list[Need] = []
        #: Streams whose temperature and phases no equation uses; the optimiser skips their flash.
        self.bystanders: list[str] = []
        self.figures: dict[str, Figure] = {}
        self.work: list[Any] = []
        self.heat: list[tuple[Any, Any]] = []  # each duty, with the state that it leaves
        self.model_gaps: list[Any] = []  # enthalpy that appears where a stream changes package
        self.consumed: dict[str, tuple[Any, Any]] = {}  # flows, with their prices
        self.purchases: dict[
            Any, tuple[str, int]
        ] = {}  # by unit: what it is bought as, and how many
        self.sizing: list[Any] = []  # the blocks that size and cost it
        self.sizing_is_inside = False
        self.sizing_failure: str | None = None
        #: Run at each optimum; one that changes the model returns True.
        self.refinements: list[Callable[[], bool]] = []
        #: Likewise, but part of the simulation too.
        self.curves: list[Callable[[], bool]] = []
        #: Sets the feeds and the recycle from the decisions, or raises `NoSolutionError`.
        self.guess: Callable[[], None] = lambda: None
        #: Decision values moved to where the needed phases are likely.
        self.repair: Callable[[dict[str, float]], dict[str, float]] = lambda values: values
        #: Where, as shares of some decisions' ranges, they are likeliest.
        self.corners: list[dict[str, float]] = []
        self.boundaries: dict[str, Callable[[], tuple[Sequence[float], Sequence[float]]]] = {}
        self.caveats: list[Callable[[], list[str]]] = []
        self.notes: list[str] = []
        self.status = "built"
        self.base_case: dict[str, Any] | None = None
        for setting in settings:
            self._declare(setting, case.get(setting.name))

    def _declare(self, setting: Setting, value: Any) -> None:
        if setting.kind is None or value is None or setting.section == "sizing":
            return
        keywords = {"units": PYOMO_UNITS[setting.kind.si], "doc": setting.help}
        if isinstance(setting, Decision) and isinstance(value, Range):
            variable = self.decisions[setting.name] = pyo.Var(
                bounds=(value.min, value.max), **keywords
            )
            self.fs.add_component(setting.name, variable)
            start = (value.min + value.max) / 2 if value.start is None else value.start
            variable.fix(start, skip_validation=True)
        elif not isinstance(value, int):
            self.fs.add_component(
                setting.name, pyo.Param(initialize=value, mutable=True, **keywords)
            )

    def add(self, name: str, kind: Any, at: tuple[float, float], **config: Any) -> Any:
        """A unit, drawn in column and row `at` of the process diagram."""
        return self.place(name, kind(property_package=self.package, **config), at)

    def place(self, name: str, unit: Any, at: tuple[float, float]) -> Any:
        self.fs.add_component(name, unit)
        self.units.append(unit)
        self.places[name] = at
        return unit

    def connect(self, name: str, source: Any, destination: Any) -> None:
        self.arcs.append(Arc(source=source, destination=destination))
        self.fs.add_component(f"{name}_arc", self.arcs[-1])
        self.streams[name] = state_at(source)

    def feed(self, name: str, state: Any, components: Sequence[str]) -> Any:
        """A stream that enters the plant; the flows of its components are left free."""
        self.streams[name] = self.feeds[name] = state
        for j, flow in state.flow_mol_comp.items():
            if j not in components:
                flow.fix(0.0)
        return state

    def product(self, name: str, port: Any) -> Any:
        self.streams[name] = self.products[name] = state_at(port)
        return self.products[name]

    def report(self, name: str, expression: Any, kind: q.Kind, sized: bool = False) -> None:
        self.figures[name] = Figure(expression, kind, sized)

    def specify(self, name: str, text: str, margin: Any = None) -> Specification:
        """Require `margin` >= 0; a name that is used again gains another inequality."""
        if name not in self.specifications:
            self.fs.specifications.add_component(name, block := pyo.Block(concrete=True))
            block.shortfall = pyo.Var(bounds=(0, None), doc="Freed only to find what conflicts")
            block.shortfall.fix(0.0)
            block.met = pyo.ConstraintList()
            self.specifications[name] = Specification(text, block)
        found = self.specifications[name]
        if margin is not None:
            found.margins.append(margin)
            found.block.met.add(margin + found.block.shortfall >= 0)
        return found

    def limit(
        self,
        name: str,
        text: str,
        value: Any,
        kind: q.Kind,
        *,
        least: Any = None,
        most: Any = None,
        weight: float = 1.0,
    ) -> None:
        """Specify that `value` is at `least`, or at `most`, so much."""
        bound = most if least is None else least
        typical = _TYPICAL_MARGIN.get(kind.si) or min(max(abs(pyo.value(bound)), 1e-9), 0.1)
        excess = weight * (value - bound) / (typical * PYOMO_UNITS[kind.si])
        found = self.specify(name, text, -excess if least is None else excess)
        found.shown = found.shown or (Figure(value, kind), Figure(bound, kind))

    def finish(self, objective: Any, name: str, kind: q.Kind) -> Any:
        """The model, square and ready to initialise."""
        fs = self.fs
        fs.objective = pyo.Objective(expr=objective, doc=name)
        self.objective_name = name
        self.figures = {name: Figure(fs.objective, kind), **self.figures}
        pyo.TransformationFactory("network.expand_arcs").apply_to(self.model)
        # Flows that are zero would sit on these bounds, where an interior-point solver stalls.
        for block in fs.block_data_objects():
            if (flows := block.component("flow_mol_comp")) is not None:
                flows.setlb(None)
        self.simulating()
        return self.model

    def simulating(self) -> None:
        self.fs.objective.deactivate()
        for block in (self.fs.specifications, *self.sizing):
            block.deactivate()
        for variable in self.decisions.values():
            variable.fix(variable.value, skip_validation=True)

    def optimising(self) -> None:
        self.fs.objective.activate()
        for block in (self.fs.specifications, *self.sizing * self.sizing_is_inside):
            block.activate()
        for variable in self.decisions.values():
            if variable.lb < variable.ub:
                variable.unfix()

    def values(self) -> dict[str, float]:
        return {name: variable.value for name, variable in self.decisions.items()}

    def move_to(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            self.decisions[name].set_value(float(value), skip_validation=True)

    def clipped(self, values: Mapping[str, float]) -> dict[str, float]:
        return {n: min(max(values[n], v.lb), v.ub) for n, v in self.decisions.items()}


def plant_of(model: Any) -> Plant:
    found = vars(getattr(model, "fs", model)).get("_plant")
    if found is None:
        raise InputError("Pass the model that the flowsheet's build() returned.")
    return found


def state_at(port: Any) -> Any:
    return next(iter(port.pressure.values())).parent_block()

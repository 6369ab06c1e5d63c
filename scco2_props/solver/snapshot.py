"""A model's values and phases, kept so that they can be put back."""

from typing import Any

import pyomo.environ as pyo

from scco2_props.equations.keeper import keepers_in


class Snapshot:
    def __init__(self, model: Any) -> None:
        roots = model.values() if model.is_indexed() else [model]
        self._values = [
            (variable, variable.value)
            for root in roots
            for variable in root.component_data_objects(pyo.Var)
        ]
        self._layouts = [(keeper, keeper.saved_layout()) for keeper in keepers_in(model)]

    def restore(self) -> None:
        for keeper, saved in self._layouts:
            keeper.restore_layout(saved)
        for variable, value in self._values:
            variable.set_value(value, skip_validation=True)

"""A casadi function as a plain list of operations."""

from typing import Any

import casadi as ca

#: A casadi operation with its constant, its place among the inputs, or its arguments' steps.
Step = tuple[int, Any]


def steps_of(function: ca.Function) -> tuple[list[Step], list[list[int | None]]]:
    """The steps, and for each entry of each output the step that gives it; None for a zero."""
    steps: list[Step] = []
    count = function.n_out()
    outputs: list[list[int | None]] = [[None] * function.numel_out(n) for n in range(count)]
    positions = [function.sparsity_out(n).find() for n in range(count)]
    step_in_register: dict[int, int] = {}
    for k in range(function.n_instructions()):
        code = function.instruction_id(k)
        sources, target = function.instruction_input(k), function.instruction_output(k)
        if code == ca.OP_OUTPUT:
            outputs[target[0]][positions[target[0]][target[1]]] = step_in_register[sources[0]]
            continue
        if code == ca.OP_CONST:
            steps.append((code, function.instruction_constant(k)))
        elif code == ca.OP_INPUT:
            steps.append((code, tuple(sources)))
        else:
            steps.append((code, [step_in_register[source] for source in sources]))
        step_in_register[target[0]] = len(steps) - 1
    return steps, outputs

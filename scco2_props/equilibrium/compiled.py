"""Calling a casadi function through fixed buffers, several times faster than an ordinary call."""

from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Compiled:
    """Reads the given arrays and overwrites `outputs` at each call; not for two threads at once."""

    def __init__(self, inputs: Sequence[tuple[ca.SX, Array]], outputs: Sequence[ca.SX]) -> None:
        dense = [ca.densify(output) for output in outputs]
        function = ca.Function("compiled", [symbol for symbol, _ in inputs], dense)
        self._buffer, self.run = function.buffer()
        self._arrays = [array for _, array in inputs]  # casadi holds only their addresses
        flat = [np.zeros(output.numel()) for output in dense]
        for n, array in enumerate(self._arrays):
            if array.size:
                self._buffer.set_arg(n, array.data)
        for n, array in enumerate(flat):
            if array.size:
                self._buffer.set_res(n, array.data)
        self.outputs = [
            array if output.shape[1] == 1 else array.reshape(output.shape, order="F")
            for array, output in zip(flat, dense, strict=True)
        ]

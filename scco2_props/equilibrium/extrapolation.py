"""Which fitted ranges a state lies outside."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from scco2_props.equilibrium.arrays import Array

if TYPE_CHECKING:
    from scco2_props.equilibrium.mixture import Mixture

_MARGIN = 10.0  # K past a fitted range before the user is warned


def extrapolations(
    mixture: "Mixture", T: float, amounts: Array, solids: Sequence[int], P: float | None
) -> list[str]:
    if mixture.model == "correlation":
        records = (
            c._correlation for c, n in zip(mixture.components, amounts, strict=True) if n > 0
        )
        return [note for record in records if record and P for note in record._extrapolation(T, P)]
    families = [component._family for component in mixture.components]
    ranges = {
        f"The binary parameters of {families[i]} + {families[j]} were": record.range_K
        for (i, j), record in mixture._pairs.items()
        if amounts[i] > 0 and amounts[j] > 0
    }
    for i in solids:
        ranges[f"The sublimation pressure of {mixture.names[i]} was"] = mixture._solid(i).range_K
    return [
        f"{subject} fitted from {span[0]:g} to {span[1]:g} K, and used outside that range."
        for subject, span in ranges.items()
        if span and not span[0] - _MARGIN <= T <= span[1] + _MARGIN
    ]

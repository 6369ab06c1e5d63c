"""Tables that give a substance, a temperature or a pressure once for a block of rows."""

from itertools import pairwise

from scco2_props.files.table import Table
from scco2_props.fitting.columns import understood

_SHARED = ("name", "T", "P")


def fill_blocks(table: Table) -> list[str]:
    """Repeat such values down the empty cells under them, and say so."""
    roles = {n: c.role for n, heading in enumerate(table.header) if (c := understood(heading))}
    place = {role: n for n, role in reversed(roles.items())}
    measured = [n for n, role in roles.items() if role not in (*_SHARED, "cosolvent", "source")]
    is_point = [any(row[n] for n in measured) for _, row in table.rows]
    points = [row for (_, row), point in zip(table.rows, is_point, strict=True) if point]
    shared = [place[r] for r in _SHARED if r in place and _in_blocks([p[place[r]] for p in points])]
    cosolvent, above = place.get("cosolvent"), [""] * len(table.header)
    filled: set[int] = set()
    for (_, row), point in zip(table.rows, is_point, strict=True):
        gaps = [n for n in shared if point and not row[n] and above[n]]
        has_share = "x_cosolvent" in place and row[place["x_cosolvent"]]
        if cosolvent is not None and not row[cosolvent] and above[cosolvent]:
            if gaps or has_share:
                gaps.append(cosolvent)
            else:
                above[cosolvent] = ""
        for n in gaps:
            row[n] = above[n]
        above = [cell or before for cell, before in zip(row, above, strict=True)]
        filled.update(gaps)
    table.rows = [
        (line, row)
        for (line, row), point in zip(table.rows, is_point, strict=True)
        if point or not filled or any(row[n] for n in roles if n not in filled)
    ]
    names = " and ".join(repr(table.header[n]) for n in sorted(filled))
    return [f"An empty cell under {names} takes the value above it."] * bool(filled)


def _in_blocks(cells: list[str]) -> bool:
    """Elsewhere an empty cell is a lost value: it is rare, or its neighbours repeat theirs."""
    empty, repeated = cells.count(""), sum(bool(a) and a == b for a, b in pairwise(cells))
    return 3 * empty >= len(cells) and empty > repeated

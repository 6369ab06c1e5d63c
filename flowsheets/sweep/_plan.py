"""A sweep's cases. Each is plain data that holds its files, so any machine can solve it."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scco2_flowsheets._interface import Interface
from scco2_flowsheets._settings import Decision, Range, Setting, resolve

from scco2_props._storage import read_text
from scco2_props.errors import InputError
from scco2_props.fitting.sampling import draws

MOST_CASES = 100_000
_MOST_BYTES = 20_000_000


@dataclass
class Case:
    """`inputs` is what sets it apart from the others; `task` is all that a worker needs."""

    inputs: dict[str, Any]
    task: dict[str, Any]


def cases(
    interface: Interface,
    base: Mapping[str, Any],
    vary: Mapping[str, Any],
    samples: int,
    seed: int,
    simulate: bool,
) -> list[Case]:
    known = {setting.name: setting for setting in interface.settings}
    resolve(interface.settings, {}, dict.fromkeys(vary))  # refuses an unknown name
    axes = [
        [
            ({name: value}, {name: _held(known[name], value)})
            for value in _values(known[name], given)
        ]
        for name, given in vary.items()
    ]
    if math.prod(map(len, axes)) * (samples or 1) > MOST_CASES:
        raise InputError(f"A sweep holds at most {MOST_CASES} cases. Use fewer values.")
    if samples:
        if base["parameters"] is None or "parameters" in vary:
            raise InputError("Monte Carlo draws from one fit: give its file as --parameters.")
        name = Path(base["parameters"]).name
        axes.append(
            [
                (drawn, {"parameters": {"name": name, "text": json.dumps(content)}})
                for drawn, content in draws(base["parameters"], samples, seed)
            ]
        )
    if not axes:
        raise InputError("There is nothing to sweep. Give --vary or --monte-carlo.")
    settings, found = portable(interface, base), []
    for point in product(*axes):
        inputs, changes = (
            {k: v for part in side for k, v in part.items()} for side in zip(*point, strict=True)
        )
        task = {"flowsheet": interface.name, "simulate": simulate, "settings": settings | changes}
        found.append(Case(inputs, task))
    return found


def portable(interface: Interface, values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        setting.name: _portable(setting, values[setting.name]) for setting in interface.settings
    }


def _portable(setting: Setting, value: Any) -> Any:
    if isinstance(value, Range):
        return {key: end for key, end in asdict(value).items() if end is not None}
    if setting.is_file and value is not None:
        return {"name": Path(value).name, "text": read_text(value, _MOST_BYTES)}
    return value


def _held(setting: Setting, value: Any) -> Any:
    return _portable(setting, Range(*[value] * 3) if isinstance(setting, Decision) else value)


def _values(setting: Setting, given: Any) -> list[Any]:
    """From a list, or from text: "a,b,c", "a;b;c" for names with commas, or "low..high:count"."""
    if not isinstance(given, str):
        if not isinstance(given, Iterable):
            raise InputError(f"{setting.name} is varied over a list of values, not {given!r}.")
        values = [setting.read(value, bare_is_si=True) for value in given]
    elif setting.kind and ".." in given:
        span = re.fullmatch(r"(.+)\.\.(.+):\s*(\d{1,5})\s*", given)
        if not span or int(span[3]) < 2:
            raise InputError(
                f"{setting.name}: write a range as LOW..HIGH:COUNT, with a count from 2."
            )
        spread = np.linspace(setting.read(span[1]), setting.read(span[2]), int(span[3]))
        values = [setting.read(float(f"{value:.12g}"), bare_is_si=True) for value in spread]
    else:
        values = [setting.read(word) for word in given.split(";" if ";" in given else ",") if word]
    if not values:
        raise InputError(f"{setting.name} has no values to take.")
    return list(dict.fromkeys(values))

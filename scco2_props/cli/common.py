"""What the commands share."""

import argparse
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from scco2_props.equilibrium.mixture import Mixture
from scco2_props.errors import InputError
from scco2_props.files import quantities as q
from scco2_props.substances.component import Component, named
from scco2_props.substances.parameter_files import read_parameter_file
from scco2_props.substances.polymer import Polymer


@dataclass
class Output:
    """A command's answer, for people and for programs."""

    text: str
    data: dict[str, Any]


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            **keywords,
        )
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -10C is a value

    def error(self, message: str) -> NoReturn:
        hint = " Put a value with a space in quotes." * message.startswith("unrecognized")
        raise InputError(f"{message}.{hint} See {self.prog} --help.")


def add_command(
    commands: Any,
    name: str,
    text: str,
    example: str,
    command: Callable[[argparse.Namespace], Output],
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=text, description=text, epilog=f"example: {example}")
    parser.add_argument(
        "--json", action="store_true", help="print JSON, in SI units unless it names others"
    )
    parser.set_defaults(command=command)
    return parser


def add_model(parser: argparse.ArgumentParser, default: str | None) -> None:
    parser.add_argument(
        "--model", default=default, help=f"the fluid model{f' ({default})' * bool(default)}"
    )
    parser.add_argument(
        "--parameters", action="append", default=[], metavar="FILE", help="a parameter file"
    )


def add_state(parser: argparse.ArgumentParser, name: str, required: bool = True) -> None:
    letter, example = name[0].upper(), {"temperature": "40C", "pressure": "'150 bar'"}[name]
    parser.add_argument(
        f"-{letter}",
        f"--{letter}",
        f"--{name}",
        dest=letter,
        required=required,
        help=f"as {example}",
    )


def shares(given: Sequence[str], what: str) -> dict[str, float]:
    """From words such as ethanol=0.05 or ethanol=5%."""
    found = {}
    for word in given:
        name, equals, share = word.rpartition("=")
        if not equals or name in found:
            raise InputError(f"Give each of {what} once, as NAME=FRACTION, not {word!r}.")
        found[name] = q.FRACTION.read(share, name)
    return found


def mixture(names: Sequence[str], options: argparse.Namespace) -> Mixture:
    """A polymer is written with its molar mass, as PMMA:96.85kg/mol."""
    files = [read_parameter_file(path) for path in options.parameters]

    def component(word: str) -> Component:
        name, colon, mass = word.partition(":")
        return Polymer(name, Mn=q.MOLAR_MASS.read(mass, name)) if colon else named(word, files)

    return Mixture(
        [component(name) for name in names], options.model, parameters=options.parameters
    )


def add_cosolvent(parser: argparse.ArgumentParser) -> None:
    text = "a solute-free mole fraction; the default model is then prsv-mhv1-cosmosac, not pr"
    parser.add_argument(
        "--cosolvent", action="append", default=[], metavar="NAME=FRACTION", help=text
    )


def with_cosolvents(solute: str, options: argparse.Namespace) -> tuple[Mixture, dict[str, float]]:
    """The mixture, and the solvent's composition."""
    cosolvents = shares(options.cosolvent, "the cosolvents")
    options.model = options.model or ("prsv-mhv1-cosmosac" if cosolvents else "pr")
    solvent = {"CO2": 1 - sum(cosolvents.values())} | cosolvents
    return mixture(["CO2", *cosolvents, solute], options), solvent

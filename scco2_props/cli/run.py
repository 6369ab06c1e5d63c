"""`scco2 run` and `scco2 case`."""

import argparse
from collections.abc import Sequence
from importlib.metadata import entry_points
from typing import Any

from scco2_props.cli.common import Output, add_command
from scco2_props.cli.plants import GROUP, given_settings, plant_parsers, show_progress


def register(commands: Any, arguments: Sequence[str]) -> None:
    for parser in plant_parsers(
        commands, arguments, "run", "optimise a flowsheet", "--simulate", _run
    ):
        files = "streams.csv, equipment.csv, result.json and report.html"
        parser.add_argument("--out", metavar="DIR", help=f"write {files}")
    parser = add_command(commands, "case", "print a commented case file", "scco2 case sas", _case)
    parser.add_argument("flowsheet", choices=sorted(entry_points(group=GROUP).names))


def _case(options: argparse.Namespace) -> Output:
    text = entry_points(group=GROUP)[options.flowsheet].load()._INTERFACE.template()
    return Output(text.rstrip(), {"case_file": text})


def _run(options: argparse.Namespace) -> Output:
    show_progress(options)
    given = given_settings(options)
    return Output(*options.interface.run(options.case, given, options.simulate, options.out))

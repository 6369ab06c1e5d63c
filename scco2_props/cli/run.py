"""`scco2 run` and `scco2 case`. Flowsheets are found through entry points."""

import argparse
import logging
import sys
import time
from collections.abc import Sequence
from importlib.metadata import entry_points
from typing import Any

from scco2_props.cli.common import Output, add_command

_GROUP = "scco2_props.flowsheets"
_LEAST_GAP = 2.0  # s between lines of progress


def register(commands: Any, arguments: Sequence[str]) -> None:
    """Only the flowsheet that is named is loaded, since IDAES is slow to import."""
    found = {point.name: point for point in entry_points(group=_GROUP)}
    text = "optimise a flowsheet"
    plants = commands.add_parser(
        "run", help=text, description=text, epilog="example: scco2 run ress"
    )
    plants = plants.add_subparsers(metavar="FLOWSHEET", required=True)
    for name, point in sorted(found.items()):
        parser = add_command(
            plants, name, f"the {name} plant", f"scco2 run {name} --simulate", _run
        )
        parser.add_argument(
            "--case", metavar="FILE", help=f"a TOML case file; 'scco2 case {name}' prints one"
        )
        parser.add_argument("--simulate", action="store_true", help="solve the base case only")
        parser.add_argument(
            "--out",
            metavar="DIR",
            help="write streams.csv, equipment.csv, result.json and report.html",
        )
        parser.add_argument("--quiet", action="store_true", help="show no progress")
        if list(arguments[:2]) == ["run", name]:
            interface = point.load()._INTERFACE
            parser.description = interface.description
            parser.set_defaults(interface=interface)
            for setting, explanation in interface.options().items():
                flag = f"--{setting.replace('_', '-')}"
                parser.add_argument(
                    flag, dest=f"set_{setting}", metavar="X", help=explanation.replace("%", "%%")
                )
    parser = add_command(commands, "case", "print a commented case file", "scco2 case sas", _case)
    parser.add_argument("flowsheet", choices=sorted(found))


def _case(options: argparse.Namespace) -> Output:
    text = entry_points(group=_GROUP)[options.flowsheet].load()._INTERFACE.template()
    return Output(text.rstrip(), {"case_file": text})


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._start = self._last = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        now, text = time.monotonic(), record.getMessage()
        if not text.startswith("Starting") or now - self._last > _LEAST_GAP:
            self._last = now
            print(f"[{now - self._start:4.0f} s] {text}", file=sys.stderr, flush=True)


def _run(options: argparse.Namespace) -> Output:
    log = logging.getLogger("scco2_flowsheets")
    if not options.quiet:
        log.setLevel(logging.INFO)
        log.addHandler(_Progress())
    given = {key[4:]: value for key, value in vars(options).items() if key.startswith("set_")}
    return Output(*options.interface.run(options.case, given, options.simulate, options.out))

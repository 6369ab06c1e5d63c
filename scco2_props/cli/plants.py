"""What the commands that take a flowsheet share. Flowsheets are found through entry points."""

import argparse
import logging
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.metadata import entry_points
from typing import Any

from scco2_props.cli.common import Output, add_command

GROUP = "scco2_props.flowsheets"
_LEAST_GAP = 2.0  # s between lines of progress


def plant_parsers(
    commands: Any,
    arguments: Sequence[str],
    command: str,
    text: str,
    example: str,
    action: Callable[[argparse.Namespace], Output],
) -> Iterator[argparse.ArgumentParser]:
    """A subcommand for each flowsheet. Only the one that is named is loaded, since IDAES is slow."""
    epilog = f"example: scco2 {command} ress {example}"
    plants = commands.add_parser(command, help=text, description=text, epilog=epilog)
    plants = plants.add_subparsers(metavar="FLOWSHEET", required=True)
    for point in sorted(entry_points(group=GROUP), key=lambda point: point.name):
        name = point.name
        parser = add_command(
            plants, name, f"the {name} plant", f"scco2 {command} {name} {example}", action
        )
        parser.add_argument(
            "--case", metavar="FILE", help=f"a TOML case file; 'scco2 case {name}' prints one"
        )
        parser.add_argument("--simulate", action="store_true", help="solve the base case only")
        parser.add_argument("--quiet", action="store_true", help="show no progress")
        yield parser
        if list(arguments[:2]) == [command, name]:
            interface = point.load()._INTERFACE
            parser.description = interface.description
            parser.set_defaults(interface=interface)
            _add_settings(parser.add_argument_group("settings"), interface.options())


def _add_settings(group: Any, options: Mapping[str, str]) -> None:
    for setting, explanation in options.items():
        flag = f"--{setting.replace('_', '-')}"
        group.add_argument(
            flag, dest=f"set_{setting}", metavar="X", help=explanation.replace("%", "%%")
        )


def given_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {key[4:]: value for key, value in vars(options).items() if key.startswith("set_")}


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._start = self._last = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        now, text = time.monotonic(), record.getMessage()
        if not text.startswith("Starting") or now - self._last > _LEAST_GAP:
            self._last = now
            print(f"[{now - self._start:4.0f} s] {text}", file=sys.stderr, flush=True)


def show_progress(options: argparse.Namespace, of: str = "scco2_flowsheets") -> None:
    if not options.quiet:
        log, handler = logging.getLogger("scco2_flowsheets"), _Progress()
        handler.addFilter(logging.Filter(of))
        log.setLevel(logging.INFO)
        log.addHandler(handler)

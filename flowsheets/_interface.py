"""What the command line needs of a flowsheet."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from scco2_flowsheets import _steps, _tables
from scco2_flowsheets._case_file import template
from scco2_flowsheets._plant import plant_of
from scco2_flowsheets._settings import Decision, Setting

from scco2_props._storage import output_folder, write_atomically
from scco2_props.errors import InputError
from scco2_props.files.text_table import csv_text


@dataclass
class Interface:
    name: str
    description: str
    settings: Sequence[Setting]
    build: Callable[..., Any]

    def options(self) -> dict[str, str]:
        def explained(s: Setting) -> str:
            if isinstance(s, Decision):
                bounds = f"{s.default['min']}..{s.default['max']}"
                return f"{s.help}: the base case ({s.default.get('start', 'chosen for you')}), or bounds ({bounds})"
            return s.help if s.default is None else f"{s.help} ({s.default})"

        return {setting.name: explained(setting) for setting in self.settings}

    def template(self) -> str:
        return template(self.name, self.settings)

    def solve(self, case: str | None, given: dict[str, Any], simulate: bool) -> tuple[Any, dict]:
        m = self.build(case, **given)
        (_steps.simulate if simulate else _steps.optimize)(m)
        return m, _steps.result(m)

    def sweep(self, *arguments: Any, **options: Any) -> tuple[str, dict]:
        from scco2_flowsheets.sweep._run import command

        return command(self, *arguments, **options)

    def run(
        self, case: str | None, given: dict[str, Any], simulate: bool, out: str | None
    ) -> tuple[str, dict]:
        folder = output_folder(out) if out else None
        m, result = self.solve(case, given, simulate)
        text = _tables.as_text(plant_of(m), result)
        if folder:
            from scco2_flowsheets._report import as_html

            files = {
                "streams.csv": _tables.streams_csv(result),
                "equipment.csv": csv_text(_tables.equipment_rows(result)),
                "result.json": json.dumps(result, indent=1) + "\n",
                "report.html": as_html(plant_of(m), result),
            }
            for name, content in files.items():
                write_atomically(
                    folder / name, content, "utf-8-sig" if name.endswith("csv") else "utf-8"
                )
            text += f"\n\nWrote {', '.join(files)} in {folder}"
        return text, result


def interface_of(flowsheet: str) -> Interface:
    found = entry_points(group="scco2_props.flowsheets")
    name = str(flowsheet).replace("_", "-")
    if name not in found.names:
        raise InputError(
            f"There is no flowsheet {flowsheet!r}. There are: {', '.join(sorted(found.names))}."
        )
    return found[name].load()._INTERFACE

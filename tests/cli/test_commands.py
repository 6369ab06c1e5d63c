import csv
import json
import re
import shlex

import pytest
from support import ROOT, mixture

import scco2_props as sc
from scco2_props.cli import main


def run(capsys, line):
    code = main(shlex.split(line))
    captured = capsys.readouterr()
    return code, captured.out, captured.err


@pytest.mark.parametrize("command", ["solubility", "flash", "melting", "info", "fit", "case"])
def test_the_example_in_the_help_runs(capsys, monkeypatch, command):
    monkeypatch.chdir(ROOT)
    example = re.search("example: scco2 (.*)", run(capsys, f"{command} --help")[1])[1]
    code, out, _ = run(capsys, example)
    assert code == 0
    assert len(out.splitlines()) > 1
    assert isinstance(json.loads(run(capsys, f"{example} --json")[1]), dict)


@pytest.mark.parametrize(
    "state",
    ["-T 40C -P '150 bar'", "-T 313.15K -P 15MPa", "--temperature '104 °F' --pressure 15000kPa"],
)
def test_units_as_people_type_them(capsys, state):
    found = json.loads(run(capsys, f"solubility naphthalene {state} --json")[1])["mole_fraction"]
    assert found == pytest.approx(
        sc.solubility(mixture("pr", "CO2", "naphthalene"), "naphthalene", T=313.15, P=15e6)
    )


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("solubility naphthalene -T 40 -P 150bar", 2, "needs a unit"),
        ("solubility naphthalene -T 40C -P 150 bar", 2, "in quotes"),
        ("solubility napthalenne -T 40C -P 150bar", 2, "Did you mean"),
        ("flash CO2=50 ethanol=50 -T 40C -P 5MPa", 2, "percent"),
        ("fit nowhere.csv", 2, "Cannot read"),
        ("run ress --output 5", 2, "needs a unit"),
        ("run rest", 2, "invalid choice"),
        ("", 2, "required"),
        ("melting naphthalene -P 90MPa", 1, "no melting point"),
    ],
)
def test_a_mistake_gives_one_line(capsys, line, code, message):
    found, out, err = run(capsys, line)
    assert (found, out, err.count("\n")) == (code, "", 1)
    assert message in err


def test_a_polymer_flash_by_mass_below_zero_celsius(capsys):
    _, out, err = run(
        capsys, "flash CO2=0.5 PMMA:96.85kg/mol=0.5 --mass -T -5C -P 2MPa --model pcsaft --json"
    )
    assert [phase["kind"] for phase in json.loads(out)["phases"]] == ["vapor", "liquid"]
    assert "outside that range" in err


def test_a_simulation_writes_its_three_files(capsys, tmp_path):
    code, out, err = run(capsys, f"run ress --simulate --output 2kg/h --json --out {tmp_path}")
    result = json.loads(out)
    assert (code, result["status"], result["optimum"]) == (0, "simulated", None)
    assert "Building" in err
    assert json.loads((tmp_path / "result.json").read_text())["streams"] == result["streams"]
    with (tmp_path / "streams.csv").open(encoding="utf-8-sig") as stream:
        rows = {row["stream"]: row for row in csv.DictReader(stream)}
    assert float(rows["powder"]["naphthalene, kg/h"]) == pytest.approx(2.0)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<svg" in page
    assert not re.search(r'(src|href)="(?!data:)', page)


def test_an_infeasible_case_prints_no_optimum(capsys):
    code, out, err = run(
        capsys,
        "run ress --pre-expansion-temperature 35C..40C --collector-pressure 2MPa..5MPa --quiet",
    )
    assert (code, out) == (1, "")
    assert "dry_collector" in err


def test_from_measurements_to_a_plant_in_two_commands(capsys, tmp_path):
    file = tmp_path / "poss.json"
    assert (
        run(
            capsys,
            f"fit {ROOT}/examples/poss.csv --solute MIBPOSS --out {file} --plot {tmp_path}/fit.png",
        )[0]
        == 0
    )
    code, out, err = run(
        capsys, f"run ress --case {ROOT}/examples/poss-ress.toml --parameters {file} --json"
    )
    assert code == 0, err
    assert json.loads(out)["status"] == "optimal"
    assert (tmp_path / "fit.png").stat().st_size > 10_000


def test_a_solute_with_no_kij_says_so_and_takes_one(capsys):
    code, _, err = run(capsys, "run ress --solute phenanthrene --simulate --quiet")
    assert code == 1
    assert "No kij" in err
    line = "run ress --solute phenanthrene --kij 0.12 --extraction-pressure 30MPa --simulate"
    assert run(capsys, f"{line} --quiet")[0] == 0

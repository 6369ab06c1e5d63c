"""Many states at once, the cache of compiled code, and a sample of the robustness study."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from support import mixture, script

import scco2_props as sc
from scco2_props._cache import kept


@pytest.mark.parametrize("workers", [1, 3])
def test_flash_many_is_the_flash_at_each_point(workers):
    mix, z, solids = mixture("pr", "CO2", "naphthalene"), [0.9, 0.1], ["naphthalene"]
    T, P = np.linspace(200, 400, 15)[:, None], np.geomspace(1e5, 4e7, 12)
    found = sc.flash_many(mix, z=z, T=T, P=P, solids=solids, workers=workers)
    assert set(found.n_fluids.flat) == {0, 1, 2}
    for point in np.ndindex(15, 12):
        one = sc.flash(mix, z=z, T=found.T[point], P=found.P[point], solids=solids)
        assert found[point].enth_mol == pytest.approx(one.enth_mol, rel=1e-9)
        assert found.dens_mol[point].compressed() == pytest.approx([p.dens_mol for p in one.fluids])
        assert found.solid_fraction[point].sum() == pytest.approx(
            sum(p.fraction for p in one.solids)
        )


def test_a_bad_point_spoils_no_other():
    mix = mixture("prsv", "CO2", "ethanol")
    with pytest.warns(sc.RangeWarning, match="1 of 3 points failed"):
        found = sc.flash_many(mix, z=[0.5, 0.5], T=[313.0, np.nan, 313.0], P=[2e6, 2e6, 2e7])
    assert found.status.tolist() == ["ok", "bad input", "ok"]
    assert found.n_fluids.tolist() == [2, None, 1]
    with pytest.raises(sc.InputError):
        found[1]


@pytest.mark.parametrize("model", ["pr", "saft"])
def test_solubility_of_arrays_is_that_of_each_point(model):
    mix = mixture(model, "CO2", "naphthalene")
    temperatures, pressures = [308.15, 328.15, 345.0], np.geomspace(1e5, 2e7, 25)
    found = sc.solubility(mix, "naphthalene", T=np.c_[temperatures], P=pressures)
    each = [[sc.solubility(mix, "naphthalene", T=T, P=P) for P in pressures] for T in temperatures]
    np.testing.assert_allclose(found, each, rtol=1e-8)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SCCO2_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?"])
def test_a_damaged_file_is_made_again(cache, damage):
    assert kept("code", "f", lambda: b"first") == kept("code", "f", lambda: b"second")
    path = cache / "code" / "f"
    path.write_bytes(damage(path.read_bytes()))
    assert kept("code", "f", lambda: b"third") == kept("code", "f", lambda: b"fourth") == b"third"


def test_a_cache_that_cannot_be_written_only_costs_time(cache):
    cache.write_text("a file in the folder's place, which stops even root")
    assert [kept("code", "f", lambda b=b: b) for b in (b"first", b"second")] == [
        b"first",
        b"second",
    ]


def test_a_known_heat_capacity_needs_no_databank_loaded():
    code = (
        "import sys, scco2_props as sc; mix = sc.Mixture(['CO2'], 'pr');"
        "print(mix.phase(T=400.0, P=1e5, x=[1.0]).enth_mol, 'thermo' in sys.modules)"
    )
    first, second = (
        subprocess.check_output([sys.executable, "-c", code]).split() for _ in range(2)
    )
    assert second == [first[0], b"False"]


def test_two_processes_start_together_on_an_empty_cache(cache):
    code = (
        "import scco2_props as sc; mix = sc.Mixture(['CO2', 'ethanol'], 'prsv');"
        "print(sc.bubble_point(mix, x=[0.3, 0.7], T=313.0).P)"
    )
    command = [sys.executable, "-c", code]
    racers = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    answers = [racer.communicate(timeout=600)[0] for racer in racers]
    written = {path: path.stat().st_mtime_ns for path in cache.rglob("*")}
    answers.append(subprocess.check_output(command))
    assert written and written == {path: path.stat().st_mtime_ns for path in cache.rglob("*")}
    assert len(set(answers)) == 1
    assert 3e6 < float(answers[0]) < 5e6


def test_a_sample_of_the_study_has_no_wrong_answer():
    study = script("flash_study")
    verdicts = [study.judge(seed) for seed in range(6 * len(study.SYSTEMS))]
    assert [verdict for verdict in verdicts if verdict[1] != "right"] == []
    assert {kind for kind, _, _ in verdicts} == {"anywhere", "boundary", "critical"}


def test_the_studys_judge_finds_a_metastable_answer():
    mix, z = mixture("prsv", "CO2", "ethanol"), np.array([0.5, 0.5])
    wrong = sc.flash(mix, z=z, T=313.0, P=2e7)
    wrong = dataclasses.replace(wrong, P=4e6, phases=(mix.phase(T=313.0, P=4e6, x=z),))
    assert "more stable" in script("flash_study").fault(mix, [], z, wrong)

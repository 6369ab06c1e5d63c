"""What several test files share."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest


def reference(name):
    folder = os.environ.get("SCCO2_REFERENCE_DATA")
    if not folder:
        pytest.skip("SCCO2_REFERENCE_DATA is not set")
    return Path(folder) / name


def reference_rows(name):
    with reference(name).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def aard(calculated, measured):
    return 100 * np.mean(np.abs(np.asarray(calculated) / np.asarray(measured) - 1))


def assert_is_equilibrium(mix, z, eq, solids=(), grid=120):
    """Judge a flash without its own stability test: balance, fugacities, and a search of G."""
    total = sum(phase.fraction * phase.x for phase in eq.phases)
    np.testing.assert_allclose(total, z, rtol=1e-8, atol=1e-300)
    assert all(phase.fraction > 0 for phase in eq.phases)
    plane = np.full(len(z), np.nan)
    for phase in sorted(eq.phases, key=lambda phase: -phase.fraction):
        held = phase.x > 1e-250
        potential = np.log(phase.x[held]) + phase.ln_phi[held]
        plane[held] = np.where(np.isnan(plane[held]), potential, plane[held])
        np.testing.assert_allclose(potential, plane[held], atol=1e-7)
    for one, other in zip(eq.fluids, eq.fluids[1:], strict=False):
        assert abs(one.x - other.x).max() + abs(one.dens_mol / other.dens_mol - 1) > 1e-5
    for name in solids:
        i = mix.index(name)
        assert plane[i] < mix._solid(i).state(eq.T, eq.P).ln_phi + 1e-7
    if len(z) == 2:
        logits = np.concatenate([np.linspace(-14, 14, grid), np.linspace(-1, 6, grid)])
        trials = 1 / (1 + np.exp(np.outer(logits, [-1, 1])))
    else:
        trials = np.random.default_rng(0).dirichlet(np.full(len(z), 0.3), 2 * grid) + 1e-12
    for x in trials / trials.sum(axis=1, keepdims=True):
        ln_phi = mix.phase(T=eq.T, P=eq.P, x=x).ln_phi
        assert x @ (np.log(x) + ln_phi - plane) > -1e-7, f"a fluid with x = {x} is more stable"

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_is_equilibrium, mixture

import scco2_props as sc

SYSTEMS = [
    ("prsv", ("CO2", "ethanol"), ()),
    ("pr", ("CO2", "water"), ()),
    ("saft", ("CO2", "naphthalene"), ("naphthalene",)),
    ("pcsaft", ("CO2", "methanol", "toluene"), ()),
    ("prsv", ("CO2", "ethanol", "naproxen"), ("naproxen",)),
]


def kinds(eq):
    return [phase.kind for phase in eq.phases]


@pytest.mark.parametrize(("model", "names", "solids"), SYSTEMS)
@given(
    T=st.floats(260, 450),
    ln_P=st.floats(11, 17.5),
    shares=st.lists(st.floats(-7, 3), min_size=2, max_size=2),
)
def test_any_feed_reaches_its_stable_state(model, names, solids, T, ln_P, shares):
    mix, z = mixture(model, *names), np.exp([0.0, *shares][: len(names)])
    eq = sc.flash(mix, z=z / z.sum(), T=T, P=np.exp(ln_P), solids=solids)
    assert_is_equilibrium(mix, z / z.sum(), eq, solids, grid=40)


@pytest.mark.parametrize("P", [3e6, 7e6, 8.25e6, 9e6, 12e6])
def test_a_drug_in_expanded_ethanol_with_the_false_split(P):
    mix, z = (
        mixture("prsv-mhv1-cosmosac", "CO2", "ethanol", "naproxen"),
        np.array([0.9, 0.098, 0.002]),
    )
    assert_is_equilibrium(
        mix, z, sc.flash(mix, z=z, T=313.0, P=P, solids=["naproxen"]), ["naproxen"], 60
    )


def test_three_fluids():
    mix, z = (
        sc.Mixture(["CO2", "water", "toluene"], "pr", kij={("water", "toluene"): 0.3}),
        np.array([0.4, 0.3, 0.3]),
    )
    eq = sc.flash(mix, z=z, T=300.0, P=2e6)
    assert kinds(eq) == ["vapor", "liquid", "liquid"]
    assert_is_equilibrium(mix, z, eq)


def test_a_component_at_zero_changes_nothing():
    pure, padded = sc.Mixture(["CO2"], "saft"), mixture("saft", "CO2", "naphthalene")
    one, other = sc.flash(pure, T=310.0, P=9e6), sc.flash(padded, z=[1, 0], T=310.0, P=9e6)
    assert other.phases[0].dens_mol == pytest.approx(one.phases[0].dens_mol, rel=1e-12)
    assert other.entr_mol == pytest.approx(one.entr_mol, rel=1e-12)


@pytest.mark.parametrize(("model", "within"), [("pr", 1.0), ("span-wagner", 0.2)])
def test_isentropic_compression_beside_the_critical_point(model, within):
    mix = mixture(model, "CO2")
    start = sc.flash(mix, T=312.2, P=6e6)
    assert pytest.approx(328.6, abs=within) == sc.flash(mix, P=7.38e6, S=start.entr_mol).T


@pytest.mark.parametrize("T", [303.0, 304.0, 304.13, 304.3, 306.0])
@pytest.mark.parametrize("P", [7.3e6, 7.377e6, 7.4e6])
def test_enthalpy_and_entropy_lead_back_beside_the_critical_point(T, P):
    mix = mixture("pr", "CO2")
    eq = sc.flash(mix, T=T, P=P)
    for given_value in ({"H": eq.enth_mol}, {"S": eq.entr_mol}):
        assert pytest.approx(T, abs=1e-5) == sc.flash(mix, P=P, **given_value).T


@pytest.mark.parametrize("model", ["pr", "saft", "span-wagner"])
def test_throttled_liquid_gives_dry_ice(model):
    mix = mixture(model, "CO2")
    eq = sc.flash(mix, P=101325.0, H=sc.bubble_point(mix, T=298.0).phases[1].enth_mol)
    assert kinds(eq) == ["vapor", "solid"]
    assert pytest.approx(194.7, abs=0.7) == eq.T


@pytest.mark.parametrize("trace", [1e-12, 1e-17, 1e-28])
@pytest.mark.parametrize(
    ("other", "solids", "kind"),
    [("naphthalene", ["naphthalene"], "solid"), ("ethanol", [], "liquid")],
)
def test_a_trace_that_dry_ice_leaves_behind_keeps_its_phase(other, solids, kind, trace):
    eq = sc.flash(mixture("pr", "CO2", other), z=[1 - trace, trace], T=180.0, P=1e6, solids=solids)
    assert sorted(kinds(eq)) == [kind, "solid"]
    assert sum(p.fraction * p.x[1] for p in eq.phases) / trace == pytest.approx(1.0)


@pytest.mark.parametrize(("T", "P"), [(308.15, 15e6), (280.0, 2e6), (340.0, 1e6)])
def test_one_state_by_three_flashes_with_a_solid(T, P):
    mix, feed = (
        mixture("saft", "CO2", "naphthalene"),
        {"z": [0.9, 0.1], "P": P, "solids": ["naphthalene"]},
    )
    eq = sc.flash(mix, T=T, **feed)
    assert eq.solids
    for other in (sc.flash(mix, H=eq.enth_mol, **feed), sc.flash(mix, S=eq.entr_mol, **feed)):
        assert kinds(other) == kinds(eq)
        assert [p.fraction for p in other.phases] == pytest.approx(
            [p.fraction for p in eq.phases], rel=1e-6
        )


def test_a_solid_that_was_not_listed_is_warned_of():
    with pytest.warns(sc.RangeWarning, match="crystallise"):
        sc.flash(mixture("pr", "CO2", "naphthalene"), z=[0.9, 0.1], T=300.0, P=1e6)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"T": 40}, "Celsius"),
        ({"z": [50, 50]}, "percent"),
        ({"z": [0.5, 0.6]}, "sum to 1.1"),
        ({"z": [1.5, -0.5]}, "negative"),
        ({"z": [1.0]}, "2 fractions"),
        ({"z": {"CO2": 0.5, "ethanoll": 0.5}}, "Did you mean 'ethanol'"),
        ({"T": float("nan")}, "finite"),
        ({"P": -1.0}, "absolute"),
        ({"H": 0.0}, "exactly one"),
        ({"w": [0.5, 0.5]}, "exactly one"),
    ],
)
def test_bad_input_names_its_cause(state, message):
    with pytest.raises(sc.InputError, match=message):
        sc.flash(
            mixture("prsv", "CO2", "ethanol"), **{"z": [0.5, 0.5], "T": 313.0, "P": 5e6} | state
        )


def test_a_pressure_in_bar_is_warned_of():
    with pytest.warns(sc.RangeWarning, match="bar"):
        sc.flash(mixture("prsv", "CO2", "ethanol"), z=[0.5, 0.5], T=313.0, P=150)

import pytest
from scco2_flowsheets import sas

import scco2_props as sc


def test_the_default_plant(assert_sound):
    m = sas.build()
    sas.initialize(m)
    sas.optimize(m)
    assert_sound(sas, m)
    result = sas.result(m)
    best = result["optimum"]["decisions"]
    T, P = best["precipitator_temperature"], best["precipitator_pressure"]
    top = max(
        b[:, 0].max()
        for b in sc.isotherm(sc.Mixture(["CO2", "ethanol"], "prsv-mhv1-cosmosac"), T=T).branches
    )
    assert result["optimum"]["figures"]["margin_to_phase_boundary"] == pytest.approx(
        P - top, rel=1e-4
    )
    assert P - top > 0.999e6
    assert result["optimum"]["figures"]["supersaturation"] > 1
    assert any("false liquid split" in note for note in result["notes"])


def test_a_yield_out_of_reach_is_infeasible():
    m = sas.build(model="prsv", minimum_yield=0.999)
    with pytest.raises(sc.InfeasibleError, match=r"minimum_yield .* at best"):
        sas.optimize(m)


@pytest.mark.parametrize("seed", [2])
def test_a_random_case(study, seed):
    assert study.judge("sas", seed)[0] == "optimal"

import pytest
from idaes.models.properties.tests.test_harness import PropertyTestHarness as _Harness

import scco2_props as sc
from scco2_props import packages

pytestmark = pytest.mark.filterwarnings("ignore::scco2_props.EstimateWarning")


class TestSolidSolubility(_Harness):
    def configure(self):
        self.prop_pack = packages.SolidSolubilityParameterBlock
        self.param_args = {"components": ["CO2", "naphthalene"], "solids": ["naphthalene"]}


class TestEnthalpyBasisWithEveryPhase(_Harness):
    def configure(self):
        self.prop_pack = packages.FluidParameterBlock
        self.param_args = {
            "mixture": sc.Mixture(["CO2", "ethanol", "naproxen"], "prsv"),
            "solids": ["naproxen"],
            "second_liquid": True,
            "state_vars": "PH",
        }

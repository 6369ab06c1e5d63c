from idaes.models.properties.tests.test_harness import PropertyTestHarness as _Harness

import scco2_props as sc
from scco2_props import packages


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


class TestCosmoSac(_Harness):
    def configure(self):
        self.prop_pack = packages.CosmoSacParameterBlock
        self.param_args = {"components": ["CO2", "ethanol"]}


class TestPolymer(_Harness):
    def configure(self):
        self.prop_pack = packages.PolymerSaftParameterBlock
        self.param_args = {"components": ["CO2", "MMA", sc.Polymer("PMMA", Mn=96.85)]}


class TestPolymerByMass(_Harness):
    def configure(self):
        self.prop_pack = packages.PolymerSaftParameterBlock
        components = ["CO2", sc.Polymer("polystyrene", Mn=100.0, Mw=200.0, pseudo_components=2)]
        self.param_args = {"components": components, "model": "pcsaft", "flow_basis": "mass"}


class TestMelting(_Harness):
    def configure(self):
        self.prop_pack = packages.MeltingParameterBlock
        self.param_args = {"components": ["CO2", "naphthalene"]}

"""Compute the shipped sigma profiles again: all of them, or those named on the command line.

python scripts/make_sigma_profiles.py [NAME ...]
"""

import argparse
import dataclasses
import time

from chemicals.identifiers import search_chemical

from scco2_props.sigma import sigma_profile
from scco2_props.substances.sigma_profiles import SHIPPED_DIRECTORY

STRUCTURES = {
    "carbon dioxide": "O=C=O",
    "water": "O",
    "methanol": "CO",
    "ethanol": "CCO",
    "1-propanol": "CCCO",
    "2-propanol": "CC(C)O",
    "1-butanol": "CCCCO",
    "2-butanol": "CCC(C)O",
    "2-methyl-1-propanol": "CC(C)CO",
    "2-methyl-2-propanol": "CC(C)(C)O",
    "1-pentanol": "CCCCCO",
    "2-pentanol": "CCCC(C)O",
    "3-pentanol": "CCC(O)CC",
    "2-methyl-1-butanol": "CCC(C)CO",
    "2-methyl-2-butanol": "CCC(C)(C)O",
    "3-methyl-1-butanol": "CC(C)CCO",
    "3-methyl-2-butanol": "CC(C)C(C)O",
    "2,2-dimethyl-1-propanol": "CC(C)(C)CO",
    "acetone": "CC(C)=O",
    "ethyl acetate": "CCOC(C)=O",
    "dimethyl sulfoxide": "CS(C)=O",
    "toluene": "Cc1ccccc1",
    "naproxen": "COc1ccc2cc([C@H](C)C(=O)O)ccc2c1",
    "ibuprofen": "CC(C)Cc1ccc(C(C)C(=O)O)cc1",
    "caffeine": "Cn1c(=O)c2c(ncn2C)n(C)c1=O",
    "aspirin": "CC(=O)Oc1ccccc1C(=O)O",
    "paracetamol": "CC(=O)Nc1ccc(O)cc1",
    "benzoic acid": "O=C(O)c1ccccc1",
    "naphthalene": "c1ccc2ccccc2c1",
    "phenanthrene": "c1ccc2c(c1)ccc1ccccc12",
}


def make(name: str) -> None:
    started = time.perf_counter()
    cas = search_chemical(name).CASs
    profile = sigma_profile(STRUCTURES[name], name=name, progress=print, cache=False)
    profile = dataclasses.replace(profile, meta={"CAS": cas, **profile.meta})
    profile.save(SHIPPED_DIRECTORY / f"{cas}.sigma")
    print(f"Wrote {name} ({cas}) in {time.perf_counter() - started:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description="Compute the shipped sigma profiles again.")
    parser.add_argument("names", nargs="*", metavar="NAME", help="; ".join(STRUCTURES))
    names = parser.parse_args().names or list(STRUCTURES)
    if unknown := [name for name in names if name not in STRUCTURES]:
        parser.error(f"not shipped: {'; '.join(unknown)}")
    for name in names:
        make(name)


if __name__ == "__main__":
    main()

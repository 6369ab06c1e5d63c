"""`scco2 sigma`: a sigma profile from a SMILES string."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

from scco2_props.cli.common import Output, add_command
from scco2_props.errors import InputError
from scco2_props.sigma import sigma_profile


def register(commands: Any) -> None:
    text = "compute a sigma profile for COSMO-SAC (needs the sigma extra)"
    parser = add_command(commands, "sigma", text, "scco2 sigma CCO --out ethanol.sigma", _sigma)
    parser.add_argument("smiles", help="the structure")
    parser.add_argument("--name", help="the profile's name")
    parser.add_argument("--out", metavar="FILE", help="by default NAME.sigma")
    parser.add_argument(
        "--no-optimize", action="store_true", help="keep the force field's geometry"
    )
    parser.add_argument("--no-cache", action="store_true", help="neither reuse nor keep the result")


def _sigma(options: argparse.Namespace) -> Output:
    stem = re.sub(r"[^\w=()-]", "_", options.name or options.smiles)[:80]
    path = Path(options.out or f"{stem}.sigma")
    # Before minutes of work, not after.
    if not path.absolute().parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist.")
    profile = sigma_profile(
        options.smiles,
        name=options.name,
        optimize=not options.no_optimize,
        progress=lambda line: print(line, file=sys.stderr, flush=True),
        cache=not options.no_cache,
    )
    profile.save(path)
    data = {
        "name": profile.name,
        "file": str(path),
        "area_A2": profile.area,
        "volume_A3": profile.volume,
    }
    return Output(
        f"Wrote {path}: area {profile.area:.2f} A^2, volume {profile.volume:.2f} A^3", data
    )

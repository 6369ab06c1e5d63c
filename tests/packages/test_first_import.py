import os
import subprocess
import sys

import pytest

# Each time, another process makes the folder between IDAES's check and its `mkdir`.
LOSE_EVERY_RACE = """
import os
make = os.mkdir
def too_late(path, *args, **kwargs):
    if str(path).startswith(os.environ["IDAES_DATA"]):
        print("lost")
        make(path)
    make(path, *args, **kwargs)
os.mkdir = too_late
"""


@pytest.mark.parametrize(
    "module", ["scco2_props.packages", "scco2_props.unit_models", "scco2_flowsheets.ress"]
)
def test_processes_may_start_together_where_idaes_has_never_run(module, tmp_path):
    script = f"{LOSE_EVERY_RACE}import {module}, idaes\nprint(idaes.config.data_directory)"
    folder = str(tmp_path / "idaes")
    done = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "IDAES_DATA": folder},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    assert "lost" in done.stdout
    assert done.stdout.splitlines()[-1] == folder

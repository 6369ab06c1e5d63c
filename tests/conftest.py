import os
import shutil
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

# Small matrices gain nothing from threads, and the tests run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_configure():
    # The test modules import IDAES themselves, in several processes at once.
    import_module("scco2_props._idaes")


@pytest.fixture
def beside_examples(monkeypatch, tmp_path):
    """Work in an empty folder that holds a copy of the examples, as a clone does."""
    shutil.copytree(Path(__file__).parents[1] / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

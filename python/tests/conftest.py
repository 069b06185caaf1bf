"""The tests call the real binaries, from the folder that CACM_BIN names."""

import os
import shutil
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("CACM_BIN", CHECKOUT / "target/release")).resolve()


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    """Each test runs in a folder with an awkward name, and without the benchmark."""
    folder = tmp_path / "Jörg's [new] examples"
    shutil.copytree(CHECKOUT / "examples", folder, ignore=shutil.ignore_patterns("cacm", "results"))
    monkeypatch.chdir(folder)
    monkeypatch.setenv("CACM_BIN", str(BINARIES))
    monkeypatch.setenv("PYTHONPATH", str(CHECKOUT / "python"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.delenv("CACM_INSTANCES", raising=False)

"""These tests use the installed wheel, as a user does, each in an empty folder."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import giveway as gw
import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    return tmp_path


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def wu():
    """First come, first served ends at 18, and the optimum at 14."""
    return gw.read(ROOT / "instances/samples/wu-table2.json")


@pytest.fixture
def session():
    return gw.read(ROOT / "instances/samples/session.json")


@pytest.fixture
def script():
    """Runs a text as a user's script, and returns what it printed."""

    def run(text):
        Path("script.py").write_text("import giveway as gw\n" + textwrap.dedent(text))
        done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=False, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run

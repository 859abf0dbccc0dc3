"""The tests that need Python. COHAUL names the command under test."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.environ.get("COHAUL", str(ROOT / "target" / "debug" / "cohaul"))
sys.path.append(str(ROOT / "benches"))


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def osrm(shared):
    import servers

    with servers.osrm(shared / "roads/andorra.osm.pbf") as url:
        yield url


@pytest.fixture(scope="session")
def valhalla(shared):
    import servers

    with servers.valhalla(shared / "roads/andorra.osm.pbf") as url:
        yield url


@pytest.fixture
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not here")
    return folder


@pytest.fixture
def run(tmp_path):
    """Runs the command in a scratch folder, and requires one of the exit statuses."""

    def command(*arguments, status=(0,)):
        done = subprocess.run(
            [COMMAND, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, timeout=300
        )
        assert done.returncode in status, done.stdout + done.stderr
        return done

    return command

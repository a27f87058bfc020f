import json
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def samples():
    """Public instrument files. They belong to their authors, so they live outside the project."""
    folder = ROOT.parent / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the folder of public sample files is not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def studies(examples, tmp_path_factory):
    """The three example plans, each run once on the faithful simulated stand."""
    from rig import run_plan

    out = tmp_path_factory.mktemp("studies")
    return {n: run_plan(examples / f"{n}.toml", out=out) for n in ("start", "brake", "impact")}


@pytest.fixture
def write(tmp_path):
    def write_file(name, text, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write_file


@pytest.fixture
def knitrig(tmp_path, monkeypatch):
    """Runs the command line in a scratch folder. `.data` is what it printed under --json."""
    from typer.testing import CliRunner

    from rig.cli import app

    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, typed=None):
        result = CliRunner().invoke(app, [str(a) for a in arguments], typed, catch_exceptions=False)
        if "--json" in arguments:
            result.data = json.loads(result.stdout, parse_constant=pytest.fail)
        return result

    return invoke

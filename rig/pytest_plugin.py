"""The pytest plugin. It is installed as `knitrig_pytest`, and imports nothing of knitrig until a
test asks for the `stand` fixture."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

_PACKAGES = ("analysis", "drivers", "rig", "simulator")
_set_aside: dict[str, ModuleType] = {}


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("knitrig").addoption(
        "--stand",
        metavar="FILE",
        dest="knitrig_stand",
        help="The stand for the `stand` fixture; default: simulated. A real one moves unasked.",
    )


@pytest.fixture
def stand(request: pytest.FixtureRequest, tmp_path: Path) -> Any:
    """A knitrig stand: `stand.run(plan)` gives a Study, and `stand.inject(fault)` breaks it."""
    given = request.config.getoption("knitrig_stand")
    path = request.config.invocation_params.dir / given if given else None
    with _own_packages():
        from rig.testing import StandUnderTest

        # Runs on a real stand are measurements, and pytest clears its temporary folders.
        kept = request.config.rootpath / "knitrig-runs"
        found = StandUnderTest(path, request.path.parent, tmp_path, kept, pytest.skip)
    found.run = _own_packages()(found.run)  # type: ignore[method-assign]
    return found


@contextmanager
def _own_packages() -> Iterator[None]:
    """A project may have its own analysis.py, say. Hide it for as long as knitrig is at work."""
    path, unshadowed = sys.path[:], [entry for entry in sys.path if not _shadows(entry)]
    if path == unshadowed:
        yield
        return
    theirs = _take_modules()
    sys.modules.update(_set_aside)
    sys.path[:] = unshadowed
    try:
        yield
    finally:
        sys.path[:] = path
        _set_aside.update(_take_modules())
        sys.modules.update(theirs)


def _take_modules() -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.partition(".")[0] in _PACKAGES]
    return {name: sys.modules.pop(name) for name in names}


def _shadows(entry: str) -> bool:
    files = (Path(entry, x) for name in _PACKAGES for x in (f"{name}.py", f"{name}/__init__.py"))
    return any(map(Path.is_file, files)) and not Path(entry, "rig/_shadowing.py").is_file()

"""Says so if a user's own module, such as analysis.py, hides one of knitrig's packages."""

from importlib.util import find_spec
from pathlib import Path

_MARKS = {"analysis": "_lazy.py", "drivers": "interfaces.py", "simulator": "world.py"}

for _name, _mark in _MARKS.items():
    _found = find_spec(_name)
    if _found and _found.origin and not Path(_found.origin).with_name(_mark).exists():
        raise ImportError(f"{_found.origin} hides knitrig's package `{_name}`; rename yours")

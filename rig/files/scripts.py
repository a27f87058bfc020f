"""Python files that a plan or a stand names."""

import runpy
from pathlib import Path
from typing import Any

from analysis.errors import InputError


def defined_in(path: Path, name: str) -> Any:
    try:
        found = runpy.run_path(str(path)).get(name)
    except Exception as error:
        raise InputError(f"cannot load {path.name}: {type(error).__name__}: {error}") from error
    if found is None:
        raise InputError(f"{path.name} must define {name}")
    return found

"""Readings that the operator typed in after a run."""

import json
from collections.abc import Mapping
from pathlib import Path

from analysis.errors import InputError
from analysis.runs.manifest import replace_text

TYPED_FILE = "typed.json"


def write_typed(folder: Path, values: Mapping[str, float]) -> None:
    replace_text(folder / TYPED_FILE, json.dumps(dict(values), indent=1, ensure_ascii=False))


def read_typed(folder: Path) -> dict[str, float]:
    if not (path := folder / TYPED_FILE).is_file():
        return {}
    try:
        return {key: float(value) for key, value in json.loads(path.read_bytes()).items()}
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: it is damaged: {error}") from None

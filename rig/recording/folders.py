"""Names for study and run folders. Creating one claims it, so nothing is ever overwritten."""

import re
from pathlib import Path

from analysis.errors import InputError


def claim_folder(parent: Path, name: str) -> Path:
    """Create `parent/name-001`, or the next number after all that exist."""
    stem = _safe_name(name)
    try:
        parent.mkdir(parents=True, exist_ok=True)
        taken = (re.fullmatch(rf"{re.escape(stem)}-(\d+)", path.name) for path in parent.iterdir())
        number = max((int(match[1]) for match in taken if match), default=0)
        while True:
            number += 1
            try:
                (folder := parent / f"{stem}-{number:03d}").mkdir()
            except FileExistsError:  # another controller was quicker
                continue
            return folder
    except OSError as error:
        raise InputError(f"{parent}: cannot make a folder there: {error.strerror}") from None


def run_folder(study: Path, number: int, case: str) -> Path:
    folder = study / f"{number:03d}-{_safe_name(case)}"
    folder.mkdir()
    return folder


def _safe_name(text: str) -> str:
    return re.sub(r"[^\w.]+", "-", text)[:48].strip("-.") or "run"

"""Names for study and run folders. Creating one claims it, so nothing is ever overwritten."""

import re
from pathlib import Path

from analysis.errors import InputError


def claim_folder(parent: Path, name: str) -> Path:
    """Create `parent/name-001`, or the next number after all that exist."""
    stem = _safe_name(name)
    try:
        parent.mkdir(parents=True, exist_ok=True)
        number = max(_numbered(parent, rf"{re.escape(stem)}-(\d+)"), default=0)
        while True:
            number += 1
            try:
                (folder := parent / f"{stem}-{number:03d}").mkdir()
            except FileExistsError:  # another controller was quicker
                continue
            return folder
    except OSError as error:
        raise InputError(f"{parent}: cannot make a folder there: {error.strerror}") from None


def latest_folder(parent: Path, name: str) -> Path | None:
    found = _numbered(parent, rf"{re.escape(_safe_name(name))}-(\d+)") if parent.is_dir() else {}
    return found[max(found)] if found else None


def run_folder(study: Path, case: str) -> Path:
    """A run that is made again gets a new number, so the one that was cut short stays."""
    number = max(_numbered(study, r"(\d+)-.*"), default=0) + 1
    folder = study / f"{number:03d}-{_safe_name(case)}"
    folder.mkdir()
    return folder


def _numbered(parent: Path, pattern: str) -> dict[int, Path]:
    matches = {path: re.fullmatch(pattern, path.name) for path in parent.iterdir()}
    return {int(match[1]): path for path, match in matches.items() if match}


def _safe_name(text: str) -> str:
    return re.sub(r"[^\w.]+", "-", text)[:48].strip("-.") or "run"

"""A folder of dated calibration files. None is ever replaced."""

import datetime as dt
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from analysis.calibration.record import Calibration
from analysis.errors import InputError
from analysis.userfiles import read_toml, validate


def save_calibration(calibration: Calibration, folder: str | Path) -> Path:
    """A channel's further calibrations of one day are stored with a higher `revision`."""
    import tomli_w

    folder = Path(folder)
    revision = calibration.revision
    for path in _toml_files(folder):
        with suppress(InputError):  # a damaged neighbour must not cost the points just taken
            if (other := _of_channel(path, calibration.channel)) and other.date == calibration.date:
                revision = max(revision, other.revision + 1)
    text = tomli_w.dumps(calibration.model_dump(exclude_none=True) | {"revision": revision})
    content = text.encode("utf-8", "replace")
    # With the date before the first dot, no channel gives one of Windows' device names.
    words = "-".join(re.findall(r"\w+", calibration.channel))[:48] or "channel"
    folder.mkdir(parents=True, exist_ok=True)
    numbers = count(revision)
    while True:
        number = next(numbers)
        path = folder / f"{words}-{calibration.date}{f'-{number}' if number > 1 else ''}.toml"
        with suppress(FileExistsError), path.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            return path


def load_calibration(path: str | Path) -> Calibration:
    data = read_toml(Path(path))
    if "format_version" not in data:
        raise InputError(f"{path}: not a knitrig calibration: it has no format_version")
    return validate(Calibration, data, str(path))


def latest_calibration(folder: str | Path, channel: str, on: dt.date) -> Calibration | None:
    """The channel's newest calibration made by that day, expired or not. A damaged file is an
    error, since passing over it might put an older calibration in force unnoticed."""
    found = {path: _of_channel(path, channel) for path in _toml_files(Path(folder))}
    made = {path: each for path, each in found.items() if each and each.date <= on}
    if not made:
        return None
    newest = max(made, key=lambda path: (made[path].date, made[path].revision))
    latest = made[newest]
    for path, other in made.items():
        if (other.date, other.revision) == (latest.date, latest.revision) and other != latest:
            raise InputError(
                f"{newest} and {path.name} both calibrate {channel!r} on {latest.date}; "
                "remove one, or give the later one a higher `revision`"
            )
    return latest


def _toml_files(folder: Path) -> list[Path]:
    if not folder.exists():
        return []
    if not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name the folder of the calibrations")
    visible = (path for path in folder.iterdir() if not path.name.startswith("."))
    return sorted(path for path in visible if path.suffix.lower() == ".toml" and path.is_file())


def _of_channel(path: Path, channel: str) -> Calibration | None:
    """None for another channel's calibration, or a file of another kind."""
    data = read_toml(path)
    nameless = "channel" not in data and (not data or "coefficients" in data)
    return load_calibration(path) if nameless or data.get("channel") == channel else None

"""Whether Qt can open a window here. Qt aborts its process if not, so a child process tries."""

import os
import re
import subprocess
import sys
from importlib.util import find_spec

from analysis.errors import InputError

_TRIAL = "from PySide6.QtWidgets import QApplication; QApplication([])"
_PATIENCE_S = 60
_INSTALL = 'pip install ".[gui]"'
_LINUX_PACKAGES = (
    "libegl1 libgl1 libdbus-1-3 libfontconfig1 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
_NO_DISPLAY = (
    "start it from a desktop session, or connect with ssh -X; "
    "`knitrig run` and `knitrig analyze` need no display"
)


def require_qt() -> None:
    """Raises InputError with what to install."""
    for package in ("PySide6", "pyqtgraph"):
        if find_spec(package) is None:
            raise InputError(f"the console needs the package {package}; run {_INSTALL}")
    linux = sys.platform.startswith("linux")
    if linux and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError(f"the console needs a display, and there is none; {_NO_DISPLAY}")
    # Without these, Qt on Windows shows its complaint in a box and waits for a click.
    quiet = {"QT_FORCE_STDERR_LOGGING": "1", "QT_ASSUME_STDERR_HAS_CONSOLE": "1"}
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_S,
            env=os.environ | quiet,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the display did not answer in {_PATIENCE_S} s; {_NO_DISPLAY}") from None
    if trial.returncode:
        raise InputError(advice(trial.stderr.decode("utf-8", "replace"), linux))


def advice(complaint: str, linux: bool) -> str:
    if found := re.search(r"could not connect to display *(\S*)", complaint):
        return f"the console cannot reach the display {found[1]!r}; {_NO_DISPLAY}"
    lines = complaint.strip().splitlines() or ["it gave no reason"]
    cause = lines[-1] if "Traceback" in complaint else lines[0]
    if linux:
        remedy = f"On Debian or Ubuntu, run: sudo apt install {_LINUX_PACKAGES}"
    else:
        remedy = "Run: pip install --force-reinstall PySide6-Essentials"
    return f"Qt cannot start: {cause}\n{remedy}"

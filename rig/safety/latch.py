"""A fault that outlives the process, so that no script can restart a stand that tripped.

It is a text file beside the stand file. It is written before a run and removed after one that
ends without a fault, so a controller that dies leaves the stand latched too.
"""

import contextlib
from pathlib import Path

from analysis.errors import InputError
from analysis.runs import Manifest


class Latch:
    def __init__(self, stand_path: Path) -> None:
        self._stand_path = stand_path
        self._path = stand_path.with_name(f"{stand_path.name}.fault")

    @property
    def cause(self) -> str | None:
        if not self._path.exists():
            return None
        return self._path.read_text(encoding="utf-8", errors="replace").strip() or "unknown"

    def problem(self) -> str | None:
        if cause := self.cause:
            return (
                f"the stand is latched by an earlier fault: {cause}\n  Put the cause right, "
                f"then run: knitrig reset --stand {self._stand_path}"
            )
        return None

    def before(self, run: Path) -> None:
        try:
            self._path.write_text(f"the controller died during {run}\n", encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"{self._path}: a fault could not be latched ({error.strerror}); "
                "keep the stand file in a folder that you can write to"
            ) from None

    def after(self, run: Path, manifest: Manifest) -> None:
        if manifest.outcome != "fault" and manifest.stop_verified:
            self.clear()
            return
        cause = manifest.cause if manifest.outcome == "fault" else "the stop is not verified"
        with contextlib.suppress(OSError):  # on a full disk the file still stands, and latches
            self._path.write_text(f"{cause} (in {run})\n", encoding="utf-8")

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)

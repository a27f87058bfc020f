"""What a user can say about a file that does not say it itself."""

import math
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.readers.units import seconds_per

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the file. Messages name each field by its command-line flag."""

    rate_hz: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    unit: str | None = None
    scale: float | None = None
    time_unit: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 0 < self.rate_hz < math.inf:
            raise InputError(f"--rate must be a positive number of hertz, not {self.rate_hz}")
        if self.scale is not None and not 0 < abs(self.scale) < math.inf:
            raise InputError(f"--scale must be a finite number other than 0, not {self.scale}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}")
        mark = self.delimiter_character
        if mark is not None and not (len(mark) == 1 and mark in "\t ,;|:!#$%&*/=@\\^_~"):
            raise InputError(
                f"--delimiter must be tab, space or one sign such as ';', not {self.delimiter!r}"
            )
        if self.time_unit is not None and seconds_per(self.time_unit) is None:
            raise InputError(f"--time-unit must be ns, us, ms, s, min or h, not {self.time_unit!r}")

    @property
    def delimiter_character(self) -> str | None:
        if self.delimiter is None:
            return None
        return _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)

"""From a device's reading to SI, or to a 0/1 line."""

from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from drivers.config import Config


class Scaling(Config):
    """SI = reading * `scale` + `offset`. With `threshold`, the line is 1 where that exceeds it."""

    scale: float = 1.0
    offset: float = 0.0
    threshold: float | None = None
    inverted: bool = False

    @model_validator(mode="after")
    def _is_meaningful(self) -> Self:
        if self.scale == 0:
            raise ValueError("a scale of 0 would hide the signal")
        if self.inverted and self.threshold is None:
            raise ValueError("inverted needs a threshold; for an analog input use a negative scale")
        return self

    def convert(self, readings: NDArray[np.float64]) -> NDArray[np.float64]:
        """A reading that is not finite gives NaN, on a line too."""
        known = np.isfinite(readings)
        values = readings * self.scale + self.offset
        if self.threshold is not None:
            values = ((values > self.threshold) != self.inverted).astype(np.float64)
        return np.where(known, values, np.nan)

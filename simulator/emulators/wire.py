"""How a simulated signal reaches an input of an emulated converter."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Wire:
    """The input reads (the source's channel `name` - `offset`) / `scale`, up to `limit`."""

    name: str
    scale: float = 1.0
    offset: float = 0.0
    limit: float = math.inf

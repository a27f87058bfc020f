"""What a stand file says of a GSV amplifier and its inputs."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.config import Config
from drivers.io.scaling import Scaling

Positive = Annotated[float, Field(gt=0)]


class GsvSettings(Config):
    port: Annotated[str, Field(min_length=1)]
    model: Literal["GSV-8", "GSV-6"] = "GSV-8"
    baud: Annotated[int, Field(gt=0)] | None = None
    link: Literal["uart", "usb"] = "uart"
    """The amplifier's own USB port is not held to the baud rate."""
    values: Literal["float32", "int24", "int16"] = "float32"
    integers: Literal["offset", "signed"] | None = None
    on_overload: Literal["error", "nan", "keep"] = "error"
    filter_delay_s: Annotated[float, Field(ge=0)] = 0.0
    timeout_s: Positive = 0.5
    loss_tolerance_s: Positive = 0.01
    clock_error_ppm: Annotated[float, Field(ge=0, le=50_000)] = 200.0
    buffer_s: Positive = 10.0

    @property
    def line_baud(self) -> int:
        return self.baud or {"GSV-8": 115_200, "GSV-6": 230_400}[self.model]

    @property
    def signed(self) -> bool:
        return self.integers == "signed" if self.integers else self.model == "GSV-6"


class GsvInput(Scaling):
    """A reading is the float that the amplifier sends, or an integer as a share of its range."""

    channel: Annotated[int, Field(ge=1, le=16)]
    bridge: bool = True
    """Whether `null_offsets` takes its zero. A line is never nulled."""

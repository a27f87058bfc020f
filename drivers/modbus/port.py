"""The serial link under a Modbus master."""

from typing import Protocol

import serial

from drivers.interfaces import DeviceError

POLL_S = 0.005
"""A port's fixed read time-out. Changing it per request would reconfigure the port each time."""


class Port(Protocol):
    """The part of `serial.Serial` that the master uses. `read` waits at most about POLL_S."""

    def write(self, data: bytes, /) -> int | None: ...

    def read(self, size: int, /) -> bytes: ...

    def reset_input_buffer(self) -> None: ...

    def close(self) -> None: ...


def open_port(url: str, baud: int, parity: str = "N", stop_bits: int = 2) -> Port:
    """Open `COM3`, `/dev/ttyUSB0` or `socket://host:port` for this process alone."""
    try:
        return serial.serial_for_url(
            url,
            baudrate=baud,
            parity=parity,
            stopbits=stop_bits,
            timeout=POLL_S,
            write_timeout=1.0,
            exclusive=True,
        )
    except Exception as error:  # pyserial lets OSError, ValueError and termios.error through
        # Linux refuses the lock; Windows denies access, and says so in its own language.
        if "exclusively lock" in str(error) or "PermissionError(13" in str(error):
            raise DeviceError(f"{url} is busy; close the program that has it open") from error
        reason = getattr(error.__context__, "strerror", None) or error
        raise DeviceError(f"cannot open {url}: {reason}; check its name and its cable") from error

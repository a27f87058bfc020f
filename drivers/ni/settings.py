"""How NI-DAQmx is reached, and how long it is waited for."""

from typing import Annotated

from pydantic import Field, field_validator

from drivers.config import Config

Positive = Annotated[float, Field(gt=0)]


class NiSettings(Config):
    grpc: str | None = None
    read_timeout_s: Positive = 0.5
    rpc_timeout_s: Positive = 1.0
    setup_timeout_s: Positive = 20.0
    buffer_s: Annotated[float, Field(ge=0.05, le=60)] = 5.0
    clock_terminal: Annotated[str, Field(min_length=1)] | None = None
    task_prefix: Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")] = "knitrig"

    @field_validator("grpc")
    @classmethod
    def _check_address(cls, address: str | None) -> str | None:
        if address is not None:
            host, _, port = address.rpartition(":")
            if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
                raise ValueError('write host:port, such as "localhost:31763"')
        return address

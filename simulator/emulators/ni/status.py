"""The NI-DAQmx error codes that the emulated chassis can give."""

from enum import IntEnum


class Status(IntEnum):
    RESERVED = -50103
    DEVICE_GONE = -88705
    NO_SUCH_ROUTE = -89120
    BAD_VALUE = -200077
    NO_SUCH_TASK = -200088
    NO_SUCH_TERMINAL = -200170
    NO_SUCH_ATTRIBUTE = -200197
    NO_SUCH_DEVICE = -200220
    OVERWRITTEN = -200279
    TIMED_OUT = -200284
    NO_CLOCK = -200303
    NO_CHANNELS = -200478
    TERMINAL_REPEATED = -200489
    MIXED_CHANNELS = -200559
    RESET_AFTER_EXPIRY = -200644
    WRITE_AFTER_EXPIRY = -200678
    NOT_A_BRIDGE = -200696
    NOT_RUNNING = -200983
    SHUNT_OUT_OF_RANGE = -201493


class RefusalError(Exception):
    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status

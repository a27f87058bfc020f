"""The device side of Modbus RTU."""

from collections.abc import Mapping

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE = 1, 2, 3, 4


class RefusalError(Exception):
    def __init__(self, code: int) -> None:
        super().__init__(code)
        self.code = code


class Device:
    """A device overrides what it supports, and refuses the rest."""

    def addressed(self) -> None:
        """Called for every intact frame to this unit."""

    def coil(self, address: int) -> bool:
        raise RefusalError(ILLEGAL_FUNCTION)

    def discrete_input(self, address: int) -> bool:
        raise RefusalError(ILLEGAL_FUNCTION)

    def register(self, address: int) -> int:
        raise RefusalError(ILLEGAL_FUNCTION)

    def input_register(self, address: int) -> int:
        raise RefusalError(ILLEGAL_FUNCTION)

    def set_coil(self, address: int, word: int) -> None:
        raise RefusalError(ILLEGAL_FUNCTION)

    def set_register(self, address: int, word: int) -> None:
        raise RefusalError(ILLEGAL_FUNCTION)


def _table_entry(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ (0xA001 * (byte & 1))
    return byte


_CHECK_TABLE = [_table_entry(byte) for byte in range(256)]


def sealed(message: bytes) -> bytes:
    check = 0xFFFF
    for byte in message:
        check = check >> 8 ^ _CHECK_TABLE[(check ^ byte) & 0xFF]
    return message + check.to_bytes(2, "little")


def answer(devices: Mapping[int, Device], frame: bytes, failing: bool = False) -> bytes:
    """The reply to one frame. A damaged frame, or one for an absent unit, gets none."""
    if len(frame) < 8 or sealed(frame[:-2]) != frame or frame[0] not in devices:
        return b""
    device = devices[frame[0]]
    device.addressed()
    try:
        if failing:
            raise RefusalError(DEVICE_FAILURE)
        return sealed(frame[:2] + _carry_out(device, frame[1], frame[2:-2]))
    except RefusalError as refusal:
        return sealed(bytes([frame[0], frame[1] | 0x80, refusal.code]))


def _carry_out(device: Device, function: int, data: bytes) -> bytes:
    first, amount, values = int.from_bytes(data[:2]), int.from_bytes(data[2:4]), data[5:]
    addresses = range(first, first + amount)
    if function in (1, 2) and 1 <= amount <= 2000:
        states = map(device.coil if function == 1 else device.discrete_input, addresses)
        packed = bytearray(-(-amount // 8))
        for offset, state in enumerate(states):
            packed[offset // 8] |= state << offset % 8
        return bytes([len(packed)]) + packed
    if function in (3, 4) and 1 <= amount <= 125:
        words = map(device.register if function == 3 else device.input_register, addresses)
        return bytes([2 * amount]) + b"".join(word.to_bytes(2) for word in words)
    if function == 5:
        device.set_coil(first, amount)
    elif function == 6:
        device.set_register(first, amount)
    elif function == 15 and amount and len(values) == -(-amount // 8):
        for offset, address in enumerate(addresses):
            device.set_coil(address, 0xFF00 * (values[offset // 8] >> offset % 8 & 1))
    elif function == 16 and amount and len(values) == 2 * amount:
        for offset, address in enumerate(addresses):
            device.set_register(address, int.from_bytes(values[2 * offset : 2 * offset + 2]))
    else:
        raise RefusalError(ILLEGAL_VALUE if function in (1, 2, 3, 4, 15, 16) else ILLEGAL_FUNCTION)
    return data[:4]

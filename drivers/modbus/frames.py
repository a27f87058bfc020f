"""Modbus RTU frames, as the serial line specification V1.02 defines them."""

import struct
from collections.abc import Sequence

READ_COILS, READ_INPUTS, READ_HOLDING, READ_INPUT_REGISTERS = 1, 2, 3, 4
WRITE_COIL, WRITE_REGISTER, WRITE_COILS, WRITE_REGISTERS = 5, 6, 15, 16
EXCEPTION_BIT = 0x80
SHORTEST_REPLY = 5


def crc16(data: bytes) -> int:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc


def is_intact(frame: bytes) -> bool:
    return crc16(frame) == 0


def request(unit: int, function: int, address: int, word: int, payload: bytes = b"") -> bytes:
    """`word` is the count, or the value of a single write."""
    if not 1 <= unit <= 247:
        raise ValueError(f"a Modbus unit lies between 1 and 247, not {unit}")
    body = bytes([unit, function]) + pack_words([address, word])
    if payload:
        body += bytes([len(payload)]) + payload
    return body + struct.pack("<H", crc16(body))


def reply_head(sent: bytes) -> bytes:
    """The bytes with which the normal reply to `sent` begins."""
    function, count = sent[1], int.from_bytes(sent[4:6])
    if function in (READ_COILS, READ_INPUTS):
        return sent[:2] + bytes([(count + 7) // 8])
    if function in (READ_HOLDING, READ_INPUT_REGISTERS):
        return sent[:2] + bytes([2 * count])
    return sent[:6]


def reply_length(head: bytes) -> int:
    """From a reply's first three bytes. USB adapters batch input, so silence cannot frame it."""
    if head[1] & EXCEPTION_BIT:
        return SHORTEST_REPLY
    return SHORTEST_REPLY + head[2] if head[1] <= READ_INPUT_REGISTERS else 8


def pack_words(words: Sequence[int]) -> bytes:
    for word in words:
        if not 0 <= word <= 0xFFFF:
            raise ValueError(f"a Modbus word lies between 0 and 65535, not {word}")
    return struct.pack(f">{len(words)}H", *words)


def unpack_words(data: bytes) -> list[int]:
    return list(struct.unpack(f">{len(data) // 2}H", data))


def pack_bits(bits: Sequence[bool]) -> bytes:
    return sum(bit << i for i, bit in enumerate(bits)).to_bytes((len(bits) + 7) // 8, "little")


def unpack_bits(data: bytes, count: int) -> list[bool]:
    packed = int.from_bytes(data, "little")
    return [bool(packed >> i & 1) for i in range(count)]

"""The master against frames from manuals, pymodbus's codec, and a misbehaving line."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from drivers import DeviceError
from drivers.modbus import ModbusError, ModbusMaster, ModbusRefusalError, frames, open_port
from simulator.clock import VirtualClock


def sealed(text):
    body = bytes.fromhex(text)
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


class Line:
    """Answers each frame with what `script` returns: (delay in s, bytes) pieces."""

    def __init__(self, script):
        self.script, self.clock, self.sent, self.due = script, VirtualClock(), [], []

    def master(self, **options):
        return ModbusMaster(self, self.clock, 19200, **options)

    def write(self, data):
        self.sent.append(data)
        for delay_s, piece in self.script(data):
            self.due += [(self.clock.now_s() + delay_s, byte) for byte in piece]
        self.due.sort(key=lambda item: item[0])

    def read(self, size):
        self.clock.sleep(0.001)
        ready = [byte for at_s, byte in self.due[:size] if at_s <= self.clock.now_s()]
        del self.due[: len(ready)]
        return bytes(ready)

    def reset_input_buffer(self):
        self.due = [item for item in self.due if item[0] > self.clock.now_s()]


def registers(request):
    """A device whose every register holds its own address."""
    if request[1] != 3:
        return sealed(request[:6].hex())
    first, count = int.from_bytes(request[2:4]), request[5]
    words = "".join(f"{first + i:04x}" for i in range(count))
    return sealed(f"{request[0]:02x}03{2 * count:02x}{words}")


@given(st.binary(max_size=260))
def test_crc_is_that_of_pymodbus(data):
    assert frames.crc16(data).to_bytes(2, "little") == FramerRTU.compute_CRC(data).to_bytes(2)


@given(st.lists(st.booleans(), min_size=1, max_size=100))
def test_bits_survive_packing(bits):
    assert frames.unpack_bits(frames.pack_bits(bits), len(bits)) == bits


def test_a_timed_relay_pulse_is_the_frame_in_the_vendors_table():
    line = Line(lambda request: [(0.005, registers(request))])
    line.master().write_coil(1, 0x0200, 7)
    assert line.sent[-1] == bytes.fromhex("01 05 02 00 00 07 8D B0")


def test_examples_of_the_application_protocol_specification():
    replies = {
        sealed("01 01 0013 0013"): sealed("01 01 03 CD6B05"),
        sealed("01 03 006B 0003"): sealed("01 03 06 022B 0000 0064"),
        sealed("01 04 0008 0001"): sealed("01 04 02 000A"),
        sealed("01 0F 0013 000A 02 CD01"): sealed("01 0F 0013 000A"),
        sealed("01 10 0001 0002 04 000A 0102"): sealed("01 10 0001 0002"),
    }
    line = Line(lambda request: [(0.005, replies[request])])
    master = line.master()
    assert master.read_coils(1, 19, 19)[:10] == [1, 0, 1, 1, 0, 0, 1, 1, 1, 1]
    assert master.read_holding(1, 107, 3) == [555, 0, 100]
    assert master.read_input_registers(1, 8) == [10]
    master.write_coils(1, 19, [1, 0, 1, 1, 0, 0, 1, 1, 1, 0])
    master.write_registers(1, 1, [10, 258])
    assert line.sent == list(replies)


def test_a_reply_in_16_ms_fragments_is_whole():
    def script(request):
        reply = registers(request)
        return [(0.016 * (1 + i // 4), reply[i : i + 4]) for i in range(0, len(reply), 4)]

    assert Line(script).master(retries=0).read_holding(1, 7, 4) == [7, 8, 9, 10]


def test_silence_is_tried_once_more_and_then_reported():
    line = Line(lambda _: [])
    with pytest.raises(ModbusError, match=r"unit 9.*no reply"):
        line.master().read_holding(9, 0)
    assert len(line.sent) == 2


@given(st.integers(0, 55))
def test_no_flipped_bit_passes(bit):
    def script(request):
        return [(0.005, (int.from_bytes(registers(request)) ^ 1 << bit).to_bytes(7))]

    with pytest.raises(ModbusError, match="damaged"):
        Line(script).master(retries=0).read_holding(1, 5)


def test_an_exception_reply_names_its_cause_and_is_not_retried():
    line = Line(lambda _: [(0.005, sealed("01 83 02"))])
    with pytest.raises(ModbusRefusalError, match="no such address"):
        line.master().read_holding(1, 5)
    assert len(line.sent) == 1


@pytest.mark.parametrize("late_s", [0.115, 0.13, 0.16, 0.2])
def test_a_late_reply_is_never_the_next_answer(late_s):
    def script(request):
        # The device works through its requests in order, and the first takes too long.
        return [
            (max(0.005, late_s + 0.001 * len(line.sent) - line.clock.now_s()), registers(request))
        ]

    line = Line(script)
    master = line.master(retries=0)
    with pytest.raises(ModbusError):
        master.read_holding(1, 111)
    assert master.read_holding(1, 222) == [222]


def test_an_adapters_echo_is_skipped():
    master = Line(lambda request: [(0.001, request), (0.01, registers(request))]).master()
    master.write_register(1, 0x2000, 1)
    assert master.read_holding(1, 0x0200, 1) == [0x0200]


def test_an_adapters_echo_is_never_a_confirmation():
    with pytest.raises(ModbusError, match="no reply"):
        Line(lambda request: [(0.001, request)]).master().write_register(1, 0x2000, 1)


def test_an_echo_behind_a_stale_frame_is_no_confirmation():
    line = Line(lambda request: [(0.001, request), (0.01, registers(request))])
    master = line.master()
    master.read_holding(1, 5)
    line.script = lambda request: [(0.001, sealed("01 03 02 0005") + request)]
    with pytest.raises(ModbusError, match="no reply"):
        master.write_register(1, 0x2000, 1)


def test_an_unplugged_port_is_a_device_error():
    def script(_):
        raise OSError(5, "Input/output error")

    with pytest.raises(ModbusError, match="unplugged"):
        Line(script).master().read_holding(1, 0)


def test_pyserial_loopback_is_seen_as_an_echo_with_no_device():
    from drivers import WallClock

    master = ModbusMaster(open_port("loop://", 115200), WallClock(), 115200, timeout_s=0.02)
    with pytest.raises(ModbusError, match="no reply"):
        master.write_coil(1, 0, 0xFF00)
    master.close()


def test_a_missing_port_is_named(tmp_path):
    with pytest.raises(DeviceError, match=r"cannot open .*absent"):
        open_port(str(tmp_path / "absent"), 19200)

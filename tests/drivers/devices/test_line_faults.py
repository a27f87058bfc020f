"""Each fault of the line, in process and over TCP, as the real master meets it."""

import socket
from contextlib import ExitStack, closing

import pytest

from drivers import WallClock
from drivers.modbus import ModbusError, ModbusMaster, ModbusRefusalError, open_port
from simulator.emulators.analog_module import AnalogModule
from simulator.emulators.bus_server import BusServer
from simulator.emulators.serial_link import SerialLink
from tests.drivers.devices.bench import sealed

READ, REPLY = sealed("01 03 0000 0001"), sealed("01 03 02 006F")


@pytest.fixture
def devices(world):
    devices = {1: AnalogModule(world, {}), 2: AnalogModule(world, {})}
    devices[1].set_register(0, 111)
    devices[1].set_register(1, 222)
    return devices


@pytest.fixture
def server(world, devices):
    with closing(BusServer(world, devices, 19200)) as server:
        server.url = server.serve()
        server.address = ("127.0.0.1", int(server.url.rpartition(":")[2]))
        yield server


@pytest.fixture(params=["in process", "tcp"])
def connect(request, world, devices, quick_close):
    """Returns the line and a master on it. Only a test of silence needs a short time-out."""
    with ExitStack() as stack:

        def open_line(timeout_s=5.0):
            if request.param == "tcp":
                line = request.getfixturevalue("server")
                port, clock = stack.enter_context(open_port(line.url, 19200)), WallClock()
            else:
                line = port = SerialLink(world, devices, 19200)
                clock = world.clock
            return line, ModbusMaster(port, clock, 19200, timeout_s=timeout_s, retries=0)

        yield open_line


@pytest.mark.parametrize(
    ("fault", "error", "text", "obeyed"),
    [
        ("bad-crc", ModbusError, "damaged", True),
        ("exception", ModbusRefusalError, "failed to carry", False),
    ],
)
def test_a_fault_of_one_frame_to_one_unit(connect, fault, error, text, obeyed):
    line, master = connect()
    line.inject(fault, unit=1, frames=1)
    assert master.read_holding(2, 0) == [0]
    with pytest.raises(error, match=text):
        master.write_register(1, 0, 5)
    assert master.read_holding(1, 0) == [5 if obeyed else 111]


def test_an_echo_alone_is_no_success_and_the_device_hears_nothing(connect, devices):
    line, master = connect(timeout_s=0.1)
    line.inject("echo")
    line.inject("silence")
    with pytest.raises(ModbusError):
        master.write_register(1, 0, 5)
    assert devices[1].register(0) == 111


@pytest.mark.parametrize("fault", ["fragments", "echo"])
def test_fragments_and_echoes_do_no_harm(connect, fault):
    line, master = connect()
    line.inject(fault)
    master.write_registers(1, 2, [3, 4])
    assert master.read_holding(1, 0, 4) == [111, 222, 3, 4]


def test_an_unplugged_line_fails_as_a_port(connect):
    line, master = connect()
    line.inject("unplug", frames=1)
    with pytest.raises(ModbusError, match="unplugged"):
        master.read_holding(1, 0)


def test_a_late_reply_is_not_the_next_answer_and_heal_ends_every_fault(world, devices):
    line = SerialLink(world, devices, 19200)
    master = ModbusMaster(line, world.clock, 19200, retries=0)
    line.inject("late-reply", frames=1)
    with pytest.raises(ModbusError, match="no reply"):
        master.read_holding(1, 0)
    assert master.read_holding(1, 1) == [222]
    line.inject("silence")
    line.inject("bad-crc")
    line.heal()
    assert master.read_holding(1, 0) == [111]


@pytest.mark.parametrize(
    ("fault", "pieces"),
    [("fragments", [REPLY[:2], REPLY[2:]]), ("echo", [READ, REPLY]), ("late-reply", [REPLY])],
)
def test_what_a_fault_puts_on_the_wire(world, devices, fault, pieces):
    line = SerialLink(world, devices, 19200)
    line.inject(fault)
    line.write(READ)
    assert list(filter(None, (line.read(99) for _ in range(40)))) == pieces


def test_an_unknown_fault_lists_the_known_ones(world):
    with pytest.raises(ValueError, match="bad-crc"):
        SerialLink(world, {}, 19200).inject("noise")


def test_the_server_frames_by_length_and_outlives_its_clients(server):
    with socket.create_connection(server.address) as vanishing:
        vanishing.sendall(READ + READ[:3])
    with (
        socket.create_connection(server.address),  # a hung client
        socket.create_connection(server.address, timeout=5) as client,
        client.makefile("rb") as replies,
    ):
        client.sendall(sealed("01 10 0005 0001 02 0007") + READ)
        assert replies.read(15) == sealed("01 10 0005 0001") + REPLY


def test_the_server_takes_a_new_client_once_plugged_in_again(server):
    server.inject("unplug")
    with socket.create_connection(server.address, timeout=5) as client:
        assert client.recv(1) == b""
    server.heal()
    with socket.create_connection(server.address, timeout=5) as client:
        client.sendall(READ)
        assert client.recv(99) == REPLY

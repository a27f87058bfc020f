"""Our master against pymodbus's server, and our emulators against pymodbus's client."""

import asyncio
import os
import select
import socket
import sys
import threading
from contextlib import ExitStack, closing, contextmanager

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from drivers import WallClock
from drivers.modbus import ModbusMaster, ModbusRefusalError, open_port
from simulator.emulators.akon_module import AkonModule
from simulator.emulators.analog_module import AnalogModule
from simulator.emulators.bus_server import BusServer
from simulator.emulators.relay_module import RelayModule
from simulator.emulators.wire import Wire
from tests.drivers.devices.bench import DRIVES, Ramps

BAUD = 115200
no_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")


@pytest.fixture(params=["socket", pytest.param("pty", marks=no_pty)])
def transport(request, quick_close):
    return request.param


@contextmanager
def pty():
    """The descriptor of the far end, and the path of the port."""
    import tty

    far, near = os.openpty()
    tty.setraw(near)
    try:
        yield far, os.ttyname(near)
    finally:
        os.close(far)
        os.close(near)


@contextmanager
def cable(one, other):
    """Copies bytes both ways between two descriptors."""
    done = threading.Event()

    def copy():
        while not done.is_set():
            for end in select.select([one, other], [], [], 0.01)[0]:
                os.write(other if end == one else one, os.read(end, 4096))

    thread = threading.Thread(target=copy)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def pymodbus_server(server_type, **options):
    blocks = (
        [SimData(0, values=[False] * 32, datatype=DataType.BITS)],
        [SimData(0, values=[True, False, True] + [False] * 13, datatype=DataType.BITS)],
        [SimData(100, values=[11, 22, 33, 44], datatype=DataType.REGISTERS)],
        [SimData(8, values=[0xBEEF], datatype=DataType.REGISTERS)],
    )

    async def begin():
        server = server_type(SimDevice(7, simdata=blocks), framer=FramerType.RTU, **options)
        await server.serve_forever(background=True)
        return server

    with closing(asyncio.new_event_loop()) as loop:
        server = loop.run_until_complete(begin())
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            yield server
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.run_until_complete(server.shutdown())
            loop.run_until_complete(asyncio.sleep(0))


@pytest.fixture
def master(transport):
    with ExitStack() as stack:
        if transport == "pty":
            (one, url), (other, path) = stack.enter_context(pty()), stack.enter_context(pty())
            stack.enter_context(cable(one, other))
            stack.enter_context(pymodbus_server(ModbusSerialServer, port=path, baudrate=BAUD))
        else:
            server = stack.enter_context(pymodbus_server(ModbusTcpServer, address=("127.0.0.1", 0)))
            url = f"socket://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
        port = stack.enter_context(open_port(url, BAUD))
        yield ModbusMaster(port, WallClock(), BAUD, timeout_s=5, retries=0)


def test_our_master_uses_every_function_of_their_server(master):
    master.write_register(7, 101, 0xFFFF)
    master.write_registers(7, 102, [1, 0x8000])
    assert master.read_holding(7, 100, 4) == [11, 0xFFFF, 1, 0x8000]
    assert master.read_input_registers(7, 8) == [0xBEEF]
    master.write_coil(7, 1, 0xFF00)
    master.write_coils(7, 3, [1, 1, 0, 0, 0, 0, 1, 0, 1])
    assert master.read_coils(7, 0, 12) == [0, 1, 0, 1, 1, 0, 0, 0, 0, 1, 0, 1]
    assert master.read_inputs(7, 0, 3) == [True, False, True]
    with pytest.raises(ModbusRefusalError, match="no such address"):
        master.read_holding(7, 500)


@pytest.fixture
def client(transport, world):
    devices = {unit: emulator(world) for unit, emulator in enumerate(DRIVES.values(), start=1)}
    devices[11] = RelayModule(world, {}, {2: lambda: True})
    devices[12] = AnalogModule(world, {})
    devices[13] = AkonModule(Ramps(world.clock, load=12.0), {2: Wire("load", 0.01)})
    with ExitStack() as stack:
        url = stack.enter_context(closing(BusServer(world, devices, BAUD))).serve()
        if transport == "pty":
            address = ("127.0.0.1", int(url.rpartition(":")[2]))
            line = stack.enter_context(socket.create_connection(address))
            far, url = stack.enter_context(pty())
            stack.enter_context(cable(far, line.fileno()))
        yield stack.enter_context(ModbusSerialClient(url, baudrate=BAUD, timeout=5, retries=0))


@pytest.mark.parametrize(
    ("unit", "writes", "expected"),
    [
        (1, [(0x2001, 2500), (0x2000, 0x12)], {0x2100: 0, 0x2103: 2500}),
        (2, [(1, 5000), (0, 0x0406), (0, 0x047F)], {3: 0x0337, 102: 250}),
        (3, [(8502, 250), (8501, 6), (8501, 7), (8501, 15)], {3201: 0x0637, 3202: 250}),
    ],
)
def test_their_client_starts_our_drives(client, world, unit, writes, expected):
    for address, word in writes:
        assert not client.write_register(address, word, device_id=unit).isError()
    read = {at: client.read_holding_registers(at, device_id=unit).registers[0] for at in expected}
    assert read == expected
    assert world.lines["motor_on"]


def test_their_client_works_our_modules(client):
    client.write_coil(0, True, device_id=11)
    client.write_coils(5, [True, False, True], device_id=11)
    assert client.read_coils(0, count=8, device_id=11).bits == [1, 0, 0, 0, 0, 1, 0, 1]
    assert client.read_discrete_inputs(0, count=3, device_id=11).bits[:3] == [0, 1, 0]
    client.write_registers(6, [2500, 10000], device_id=12)
    assert client.read_holding_registers(5, count=3, device_id=12).registers == [0, 2500, 10000]
    assert client.read_holding_registers(0x100A, count=3, device_id=13).registers == [15, 0, 1200]
    assert client.read_input_registers(0, device_id=12).exception_code == 1
    assert client.read_holding_registers(8, device_id=12).exception_code == 2
    assert client.write_register(0, 10001, device_id=12).exception_code == 3

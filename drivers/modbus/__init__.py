"""A Modbus RTU master on pyserial."""

from drivers.modbus.master import ModbusError, ModbusMaster, ModbusRefusalError
from drivers.modbus.port import Port, open_port

__all__ = ["ModbusError", "ModbusMaster", "ModbusRefusalError", "Port", "open_port"]

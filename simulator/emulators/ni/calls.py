"""The calls of NI's gRPC service that are emulated. Each returns its reply's fields."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from simulator.emulators.ni import channels
from simulator.emulators.ni.chassis import Chassis
from simulator.emulators.ni.status import RefusalError, Status
from simulator.emulators.ni.task import Task

Reply = dict[str, Any] | None
Call = Callable[[Chassis, Any], Reply]

CALLS: dict[str, Call] = {}
# These wait for samples, so they take the world's lock themselves.
WAITING = ("ReadAnalogF64", "ReadCounterF64Ex", "ReadDigitalU32")

_BRIDGE_ATTRIBUTES = {0x17ED: "initial_v", 0x193F: "gain"}
_LEVELS = {10192: True, 10214: False}
_CONTINUOUS, _VERIFY, _COMMIT, _RESET_TIMER = 10123, 2, 3, 0


def _call(*names: str) -> Callable[[Call], Call]:
    def register(call: Call) -> Call:
        CALLS.update(dict.fromkeys(names, call))
        return call

    return register


def _task(chassis: Chassis, request: Any) -> Task:
    return chassis.task(request.task.name)


def _attribute(request: Any, known: Mapping[int, Any]) -> Any:
    if request.attribute_raw not in known:
        message = f"attribute {request.attribute_raw:#x} is not emulated"
        raise RefusalError(Status.NO_SUCH_ATTRIBUTE, message)
    return known[request.attribute_raw]


def _running(chassis: Chassis, request: Any) -> Task:
    task = _task(chassis, request)
    if not task.running:
        raise RefusalError(Status.NOT_RUNNING, "the task is not running")
    return task


@_call("GetSystemInfoAttributeUInt32")
def _version(chassis: Chassis, request: Any) -> Reply:
    return {"value": _attribute(request, {0x1272: 24, 0x1923: 5, 0x2F22: 0})}


@_call("GetSystemInfoAttributeString")
def _devices(chassis: Chassis, request: Any) -> Reply:
    return {"value": _attribute(request, {0x193B: ", ".join(chassis.devices)})}


@_call("CreateTask")
def _create(chassis: Chassis, request: Any) -> Reply:
    task, new = chassis.open(request.session_name)
    return {"task": {"name": task.name}, "new_session_initialized": new}


@_call("GetTaskAttributeString")
def _name(chassis: Chassis, request: Any) -> Reply:
    return {"value": _attribute(request, {0x1276: _task(chassis, request).name})}


@_call("TaskControl")
def _control(chassis: Chassis, request: Any) -> None:
    task = _task(chassis, request)
    if request.action_raw == _COMMIT:
        chassis.reserve(task)
    elif request.action_raw != _VERIFY:
        raise RefusalError(Status.BAD_VALUE, "only verify and commit are emulated")


@_call("StartTask")
def _start(chassis: Chassis, request: Any) -> None:
    chassis.start(_task(chassis, request))


@_call("StopTask")
def _stop(chassis: Chassis, request: Any) -> None:
    chassis.stop(_task(chassis, request))


@_call("ClearTask")
def _clear(chassis: Chassis, request: Any) -> None:
    _stop(chassis, request)
    del chassis.tasks[request.task.name]


def _add_bridge(
    scale: Callable[[Any], channels.Scale], resistance: str, chassis: Chassis, request: Any
) -> None:
    terminal, stated_ohm = request.physical_channel, getattr(request, resistance)
    wired = chassis.wired(terminal, "bridge")
    bridge = channels.Bridge(terminal, wired, request, scale(request), stated_ohm)
    _task(chassis, request).add("analog", terminal, bridge)


for _kind, _scale, _resistance in (
    ("Bridge", channels.ratio_scale, "nominal_bridge_resistance"),
    ("StrainGage", channels.strain_scale, "nominal_gage_resistance"),
    ("TorqueBridgeTwoPointLin", channels.two_point_scale, "nominal_bridge_resistance"),
    ("ForceBridgeTwoPointLin", channels.two_point_scale, "nominal_bridge_resistance"),
):
    CALLS[f"CreateAI{_kind}Chan"] = functools.partial(_add_bridge, _scale, _resistance)


@_call("CreateAIVoltageChan")
def _add_voltage(chassis: Chassis, request: Any) -> None:
    terminal = request.physical_channel
    channel = channels.Voltage(terminal, chassis.wired(terminal, "voltage", "line"), request)
    _task(chassis, request).add("analog", terminal, channel)


@_call("CreateCIAngEncoderChan")
def _add_encoder(chassis: Chassis, request: Any) -> None:
    channel = channels.Encoder(request.counter, chassis.wired(request.counter, "encoder"), request)
    _task(chassis, request).add("counter", request.counter, channel)


@_call("CreateDIChan")
def _add_line(chassis: Chassis, request: Any) -> None:
    channel = channels.Channel(request.lines, chassis.wired(request.lines, "line"))
    _task(chassis, request).add("digital", request.lines, channel)


@_call("CreateDOChan")
def _add_output(chassis: Chassis, request: Any) -> None:
    chassis.check_terminal(request.lines, chassis.lines.levels)
    _task(chassis, request).add("output", request.lines)


@_call("SetChanAttributeString")
def _route_encoder(chassis: Chassis, request: Any) -> None:
    _attribute(request, {0x219D: "A", 0x219E: "B"})
    _task(chassis, request).channel(request.channel)
    chassis.check_device(request.value.strip("/").split("/")[0])


@_call("GetChanAttributeDouble")
def _get_calibration(chassis: Chassis, request: Any) -> Reply:
    bridge = _task(chassis, request).bridges(request.channel)[0]
    return {"value": getattr(bridge, _attribute(request, _BRIDGE_ATTRIBUTES))}


@_call("SetChanAttributeDouble")
def _set_calibration(chassis: Chassis, request: Any) -> None:
    for bridge in _task(chassis, request).bridges(request.channel):
        setattr(bridge, _attribute(request, _BRIDGE_ATTRIBUTES), request.value)


def _bridges_at_rest(chassis: Chassis, request: Any) -> list[channels.Bridge]:
    task = _task(chassis, request)
    if chassis.sampler.ticking:
        raise RefusalError(Status.RESERVED, "the converters are sampling")
    return task.bridges(request.channel)


@_call("PerformBridgeOffsetNullingCalEx")
def _null(chassis: Chassis, request: Any) -> None:
    chassis.sampler.null(_bridges_at_rest(chassis, request))


@_call("PerformBridgeShuntCalEx", "PerformStrainShuntCalEx")
def _shunt(chassis: Chassis, request: Any) -> None:
    stated_ohm = getattr(request, "bridge_resistance", -1)
    for bridge in _bridges_at_rest(chassis, request):
        bridge.shunt(
            request.shunt_resistor_value, stated_ohm if stated_ohm > 0 else bridge.stated_ohm
        )


@_call("CfgSampClkTiming")
def _time(chassis: Chassis, request: Any) -> None:
    if request.sample_mode_raw != _CONTINUOUS:
        raise RefusalError(Status.BAD_VALUE, "only continuous sampling is emulated")
    task = _task(chassis, request)
    task.asked_hz, task.clock = request.rate, request.source


@_call("GetTimingAttributeDouble")
def _rate(chassis: Chassis, request: Any) -> Reply:
    return {"value": _attribute(request, {0x1344: _task(chassis, request).rate_hz})}


@_call("GetTimingAttributeString")
def _clock(chassis: Chassis, request: Any) -> Reply:
    return {"value": _attribute(request, {0x2F1B: chassis.clock_terminal(_task(chassis, request))})}


@_call("SetBufferAttributeUInt32")
def _size_buffer(chassis: Chassis, request: Any) -> None:
    _task(chassis, request).buffer_samples = _attribute(request, {0x186C: request.value})


@_call("GetReadAttributeUInt32", "GetReadAttributeUInt64")
def _progress(chassis: Chassis, request: Any) -> Reply:
    task = _running(chassis, request)
    chassis.sampler.fill()
    known = {0x1223: task.waiting, 0x1221: task.position, 0x217B: len(task.terminals)}
    return {"value": _attribute(request, known)}


@_call(*WAITING)
def _read(chassis: Chassis, request: Any) -> Reply:
    task = _task(chassis, request)
    if request.num_samps_per_chan < 0:
        raise RefusalError(Status.BAD_VALUE, "only reads of a stated length are emulated")
    block = chassis.sampler.read(task, request.num_samps_per_chan, request.timeout)
    values = block.astype(np.uint32) if task.kind == "digital" else block
    return {"read_array": values.ravel().tolist(), "samps_per_chan_read": block.shape[1]}


@_call("WriteDigitalLines")
def _write_outputs(chassis: Chassis, request: Any) -> Reply:
    if request.auto_start:
        chassis.start(_task(chassis, request))
    terminals = _running(chassis, request).terminals
    chassis.lines.write(dict(zip(terminals, map(bool, request.write_array), strict=True)))
    return {"samps_per_chan_written": 1}


@_call("ReadDigitalLines")
def _read_outputs(chassis: Chassis, request: Any) -> Reply:
    levels = bytes(chassis.lines.levels[line] for line in _running(chassis, request).terminals)
    return {"read_array": levels, "samps_per_chan_read": 1, "num_bytes_per_samp": 1}


@_call("CreateWatchdogTimerTaskEx")
def _create_watchdog(chassis: Chassis, request: Any) -> Reply:
    chassis.check_device(request.device_name)
    task, new = chassis.open(request.session_name)
    if new:
        task.kind, task.timeout_s = "watchdog", request.timeout
    return {"task": {"name": task.name}, "new_session_initialized": new}


@_call("CfgWatchdogDOExpirStates")
def _set_safe_levels(chassis: Chassis, request: Any) -> None:
    from nidaqmx.utils import unflatten_channel_string

    lines = unflatten_channel_string(request.channel_names)
    for line, state in zip(lines, request.expir_state_array, strict=True):
        chassis.check_terminal(line, chassis.lines.levels)
        _task(chassis, request).safe_levels[line] = _LEVELS[state]


@_call("ControlWatchdogTask")
def _control_watchdog(chassis: Chassis, request: Any) -> None:
    if request.action_raw != _RESET_TIMER:
        _task(chassis, request)
        chassis.lines.expired = False
    elif chassis.lines.expired:
        raise RefusalError(Status.RESET_AFTER_EXPIRY, "the timer has run out")
    else:
        chassis.lines.restart_timer(_running(chassis, request))


@_call("GetWatchdogAttributeBool", "GetWatchdogAttributeDouble")
def _watchdog_state(chassis: Chassis, request: Any) -> Reply:
    known = {0x21A8: chassis.lines.expired, 0x21A9: _running(chassis, request).timeout_s}
    return {"value": _attribute(request, known)}

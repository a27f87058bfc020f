"""NI-DAQmx error codes, as causes that an operator can act on."""

from drivers.interfaces import DeviceError

EXPIRED = (
    "the watchdog has expired and holds the outputs at their safe levels; "
    "find out why it was not refreshed, then reset the stand"
)
OVERWRITTEN, TASK_GONE = -200279, -200088
EXPIRY_CODES = (-200644, -200678, -200681, -200712, -201434, -201478)

_CAUSES = {
    (OVERWRITTEN,): "buffer overflow: reading fell behind and samples were lost; "
    "lower the rate or raise buffer_s",
    (-200361, -200010, -200019, -201314): "overflow in the device: samples were lost; "
    "lower the rate, or give the device a USB or network port of its own",
    (-200284,): "the read timed out: samples stopped arriving; check the device and clock_terminal",
    (-200045, -200324, -201003, -89130, -88705, -88708, -88709, -88710, -50405, -50808): (
        "the device is lost: unplugged, unpowered or unreachable; check its cable and supply"
    ),
    (-50103, -200022, -200587, -89137): "the device is reserved by another task; "
    "close the program that uses it, or restart the gRPC device server",
    (TASK_GONE,): "the task no longer exists: another program took it over, "
    "or the gRPC device server was restarted",
    (-200220,): "unknown device name; compare it with the names in NI MAX",
    (-200170,): "unknown terminal; compare it with the module's terminals in NI MAX",
    (-200489,): "two channels use one terminal",
    (-200077, -200081, -200332): "the device does not support a setting; "
    "check the rate, ranges and excitation",
    (-89120, -89125, -89136): "a signal cannot be routed; "
    "check clock_terminal, a_terminal and b_terminal",
    (-201493,): "the shunt calibration is out of range; "
    "check the SC wiring, shunt_ohm and resistance_ohm",
    (-200662,): "this device has no watchdog; use a dead-man relay instead",
    (-201477,): "this chassis starts its watchdog only while it has no other task",
    EXPIRY_CODES: EXPIRED,
}


class NiError(DeviceError):
    """`code` is NI-DAQmx's own, where it gave one."""

    def __init__(self, doing: str, cause: str, code: int | None = None) -> None:
        super().__init__(f"NI-DAQmx, {doing}: {cause}")
        self.code = code


def explain(code: int, message: str) -> str:
    # NI's text is kept because it names the property or terminal at fault.
    detail = f"error {code}: {' '.join(message.split())}"
    cause = next((cause for codes, cause in _CAUSES.items() if code in codes), None)
    return f"{cause} ({detail})" if cause else detail

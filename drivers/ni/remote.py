"""A gRPC channel on which every call has a deadline. The `nidaqmx` client sets none."""

import functools
from collections.abc import Callable
from typing import Any

from drivers.ni.settings import NiSettings

_OPTIONS = (
    ("grpc.max_receive_message_length", -1),  # a full buffer exceeds the default 4 MiB
    ("grpc.enable_http_proxy", 0),
    ("grpc.use_local_subchannel_pool", 1),  # a new channel need not wait out an old back-off
)
# Calls that program or calibrate hardware, which can take seconds.
_SLOW_CALLS = ("TaskControl", "StartTask", "Perform")


class DeadlineChannel:
    def __init__(self, settings: NiSettings) -> None:
        import grpc

        self._settings = settings
        self._channel = grpc.insecure_channel(settings.grpc, options=_OPTIONS)

    def unary_unary(self, method: str, **codecs: Any) -> Callable[..., Any]:
        settings, channel = self._settings, self._channel
        slow = method.rpartition("/")[2].startswith(_SLOW_CALLS)
        allowed_s = settings.setup_timeout_s if slow else settings.rpc_timeout_s
        waits = "/Read" in method

        # Every task asks for all of the service's methods, and uses a dozen.
        @functools.cache
        def bound() -> Any:
            return channel.unary_unary(method, **codecs)

        def call(request: Any, metadata: Any = None) -> Any:
            timeout_s = allowed_s + (request.timeout if waits else 0.0)
            return bound()(request, metadata=metadata, timeout=timeout_s)

        return call

    def unary_stream(self, method: str, **codecs: Any) -> Any:
        return self._channel.unary_stream(method, **codecs)

    def close(self) -> None:
        self._channel.close()

"""Carries the control messages over ZeroMQ, which reconnects by itself.

Nothing here ever waits: a message that can't leave is dropped, and the next one does as well.
"""

import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from ..._util.checks import Array
from ..._util.spelling import option
from ..demodulator import Frame
from ..format import FrameFormat
from ..resampler import Resampler, check_rates
from ..samples import without_bad_samples
from .control import LONGEST_MESSAGE
from .handset import Handset
from .station import Station

MOST_MESSAGES = 1000
"""That wait, and that are read at a time, so that a flood can't hold up the samples."""
MOST_SAMPLES = 2**15
"""Between two looks at the network, so that a receiver with a backlog still answers."""
GOODBYE_MILLISECONDS = 200


def host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(str(address))
        if parts.hostname and parts.port and address == f"tcp://{parts.netloc}":
            return parts.hostname, parts.port
    raise ValueError(
        f"{option('steer')} must be the receiver's address and port, such as "
        f"tcp://127.0.0.1:5560, and not {address!r}"
    )


def _endpoint(address: str) -> str:
    """ZeroMQ doesn't bind to a name, and waits for ever on one that is misspelt."""
    host, port = host_and_port(address)
    try:
        return f"tcp://{socket.gethostbyname('0.0.0.0' if host == '*' else host)}:{port}"
    except (OSError, UnicodeError) as error:
        raise ValueError(f"{option('steer')}: {host} has no IPv4 address ({error})") from None


def _zmq() -> Any:
    """The rest of the modem works without it."""
    try:
        import zmq
    except ImportError:
        raise ValueError(f"{option('steer')} needs pyzmq: install it, or python3-zmq") from None
    return zmq


def _socket(kind: int) -> Any:
    own = _zmq().Context.instance().socket(kind)
    own.maxmsgsize, own.hwm, own.linger = LONGEST_MESSAGE, MOST_MESSAGES, 0
    return own


def _arrivals(own: Any) -> Iterator[list[bytes]]:
    zmq = _zmq()
    with suppress(zmq.Again):
        for _ in range(MOST_MESSAGES):
            yield own.recv_multipart(zmq.NOBLOCK)


def _send(own: Any, *parts: bytes) -> None:
    zmq = _zmq()
    with suppress(zmq.Again):
        own.send_multipart(parts, zmq.NOBLOCK)


class SteeredTransmitter:
    """A `Handset` on the network. `say` gets its notices."""

    def __init__(self, handset: Handset, address: str, say: Callable[[str], None]) -> None:
        self.handset, self._say, endpoint = handset, say, _endpoint(address)
        self._socket = _socket(_zmq().DEALER)
        # The name outlasts a connection, and stale greetings don't pile up while there is none.
        self._socket.identity, self._socket.immediate = secrets.token_hex(8).encode(), True
        self._socket.connect(endpoint)

    def next_samples(self) -> Array:
        for parts in _arrivals(self._socket):
            self.handset.hear(parts[-1])
        if hello := self.handset.hello():
            _send(self._socket, hello)
        samples = self.handset.next_samples()
        while self.handset.notices:
            self._say(self.handset.notices.popleft())
        return samples

    def close(self) -> None:
        if not self._socket.closed:
            _send(self._socket, self.handset.goodbye())
            self._socket.close(GOODBYE_MILLISECONDS)


class SteeredReceiver:
    """A `Station` on the network, for samples at `device_rate`. `say` gets its problems."""

    def __init__(
        self,
        format: FrameFormat,
        address: str,
        say: Callable[[str], None],
        samp_rate: float,
        device_rate: float | None = None,
        **options: Any,
    ) -> None:
        endpoint = _endpoint(address)
        self.station, self._say, self._said = Station(format, samp_rate, **options), say, 0
        self._resampler = None
        if device_rate and device_rate != samp_rate:
            check_rates(samp_rate, device_rate)
            self._resampler = Resampler(device_rate / samp_rate, 1)
        self.bad_samples = 0
        """How many were NaN, infinite or absurdly large. They count as zero."""
        zmq = _zmq()
        self._socket = _socket(zmq.ROUTER)
        self._socket.router_handover = True
        try:
            self._socket.bind(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise ValueError(
                f"cannot listen on {address} ({zmq.strerror(error.errno)}): give {option('steer')} "
                "an address of this computer, and a free port"
            ) from None

    def push(self, samples: Array) -> list[Frame]:
        starts = range(0, len(samples), MOST_SAMPLES)
        return [frame for at in starts for frame in self._take(samples[at : at + MOST_SAMPLES])]

    def _take(self, samples: Array) -> list[Frame]:
        for parts in _arrivals(self._socket):
            self.station.hear(parts[0], parts[-1])
        samples, bad = without_bad_samples(samples)
        self.bad_samples += bad
        if self._resampler:
            samples = self._resampler.push(samples[:, None])[:, 0]
        frames = self.station.push(samples)
        for name, reply in self.station.replies():
            _send(self._socket, name, reply)
        for problem in self.station.roster.problems[self._said :]:
            self._say(problem)
            self._said += 1
        return frames

    def finish(self) -> list[Frame]:
        return self.station.finish()

    def close(self) -> None:
        self._socket.close()

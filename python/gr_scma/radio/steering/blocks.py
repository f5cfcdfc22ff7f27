"""The steered uplink as hierarchical blocks, with PDUs in and out."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import pmt
from gnuradio import gr

from ..._util.checks import Array
from ..blocks import ReceiverBlock, TransmitterBlock
from ..format import FrameFormat
from ..pdus import Publisher, Sender
from ..streams import FrameSource
from ..transmitter import Transmitter
from . import control
from .handset import Handset
from .network import SteeredReceiver, SteeredTransmitter

USERS = pmt.intern("users")
STATUS_SECONDS = 0.2


class steered_transmitter(TransmitterBlock):
    """In: byte PDUs, on `pdus`, as for `ofdm_transmitter`. Out: samples without a break, in step
    with a `steered_receiver`. PDUs wait until it is locked.

    Args:
        steer: the receiver's address, such as `tcp://127.0.0.1:5560`.
        users: the ones at this transmitter.
        samp_rate: the modem's, and the same at both ends.
        device_rate: of the samples, where it differs.
    """

    def __init__(
        self,
        format: FrameFormat,
        steer: str,
        *,
        users: Iterable[int],
        samp_rate: float,
        device_rate: float | None = None,
    ) -> None:
        control.check_settings(format, samp_rate)
        transmitter = Transmitter(format, users)
        sender = Sender(transmitter, format.capacity, None)
        handset = Handset(format, transmitter.users, sender.next_frame, samp_rate, device_rate)
        log = gr.logger(f"user {', '.join(map(str, transmitter.users))}")
        self._steered = SteeredTransmitter(handset, steer, log.info)
        source = FrameSource(1, self._steered.next_samples, None)
        super().__init__("scma_steered_transmitter", source, sender, 1)

    def state(self) -> str:
        """`waiting`, `ranging`, `locking`, `locked` or `holding`."""
        return str(self._steered.handset.state)

    def close(self) -> None:
        """Once the flowgraph has stopped: gives up its users at once, and not after 4 s."""
        self._steered.close()


class _SteeredPublisher(Publisher):
    ports = (*Publisher.ports, USERS)

    def __init__(self, receiver: SteeredReceiver, users: int, device_rate: float) -> None:
        super().__init__(receiver, users, 1)
        self._station, self._device_rate = receiver.station, device_rate
        self._seconds = self._status_due = 0.0

    def take(self, samples: Array) -> None:
        super().take(samples)
        self._seconds += len(samples) / self._device_rate
        if self._seconds >= self._status_due:
            self._status_due = self._seconds + STATUS_SECONDS
            users = [*map(dataclasses.asdict, self._station.users())]
            self.outlet.message_port_pub(
                USERS, pmt.to_pmt({"seconds": self._seconds, "users": users})
            )


class steered_receiver(ReceiverBlock):
    """In: samples. Out: `ofdm_receiver`'s messages, and five times a second on `users` a dictionary
    of the `seconds` so far and a list of the `users`, each as in `scma rx --json`.

    Args:
        steer: the address to listen on, such as `tcp://127.0.0.1:5560`. Whoever can reach it can
            disturb the uplink, so the network must be trusted.
        samp_rate: the modem's, and the same at both ends.
        device_rate: of the samples, where it differs.
        options: for the `Receiver`.
    """

    def __init__(
        self,
        format: FrameFormat,
        steer: str,
        *,
        samp_rate: float,
        device_rate: float | None = None,
        **options: Any,
    ) -> None:
        warn = gr.logger("scma_steered_receiver").warn
        self._steered = SteeredReceiver(format, steer, warn, samp_rate, device_rate, **options)
        publisher = _SteeredPublisher(self._steered, format.book.users, device_rate or samp_rate)
        super().__init__("scma_steered_receiver", publisher, 1)

    def close(self) -> None:
        """Once the flowgraph has stopped: frees the address for another receiver."""
        self._steered.close()

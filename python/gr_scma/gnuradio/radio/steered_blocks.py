"""The steered uplink as hierarchical blocks, with PDUs in and out."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import pmt
from gnuradio import gr

from ..._util.checks import Array
from ...radio.format import FrameFormat
from ...radio.steering import control
from ...radio.steering.handset import Handset
from ...radio.steering.network import SteeredReceiver, SteeredTransmitter
from ...radio.transmitter import Transmitter
from .blocks import ReceiverBlock, TransmitterBlock
from .pdus import Publisher, Sender
from .streams import FrameSource

USERS = pmt.intern("users")
STATUS_SECONDS = 0.2


class steered_transmitter(TransmitterBlock):
    """An uplink's transmitter that a `steered_receiver` keeps in step with the others.

    The receiver measures its timing, carrier and level, and sends corrections over a network.

    In: PDUs of bytes on the message port `pdus`, as for `ofdm_transmitter`. They wait until the
    transmitter is locked.

    Out: complex samples without a break, on one stream.

    Args:
        format: the receiver's. Its mode must be `uplink`.
        steer: the receiver's address, such as `tcp://127.0.0.1:5560`.
        users: the ones at this transmitter, counted from 0.
        samp_rate: the modem's, in samples a second. It must be the same at both ends.
        device_rate: the radio's, in samples a second, where it differs.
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
        """How far it has come: `waiting` for the receiver's answer, `ranging` to be measured,
        `locking` while it tries its first frames, `locked`, or `holding` its last corrections
        because no new ones come."""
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
    """An uplink's receiver that keeps `steered_transmitter`s in step, over a network.

    In: complex samples, on one stream.

    Out: `ofdm_receiver`'s messages. Five times a second, the port `users` also gives a dictionary
    of the `seconds` of samples so far and a list of the `users`, each as in `scma rx --json`.

    Args:
        format: the transmitters'. Its mode must be `uplink`.
        steer: the address to listen on, such as `tcp://127.0.0.1:5560`. Whoever can reach it can
            disturb the uplink, so the network must be trusted.
        samp_rate: the modem's, in samples a second. It must be the same at both ends.
        device_rate: the radio's, in samples a second, where it differs.
        options: for the `Receiver`, such as `algorithm="max-log-16"`.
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

"""The channel block, and what may change in it while it runs."""

import threading
from typing import Any, NamedTuple

import pmt

from ... import _blocks
from ..._util import checks
from ...codebook import Codebook, CodebookLike, load_codebook
from ...phy.channels.channel import Channel
from .following import POINT_KEY, announced, differing
from .log import warn


class Conditions(NamedTuple):
    channel: Channel
    ebn0_db: float
    rate: float

    @property
    def noise_variance(self) -> float:
        mapping = self.channel.arguments["stokes_mapping"]
        return self.channel.codebook.noise_variance(self.ebn0_db, self.rate, mapping)


class _Tuner:
    """It lives as long as the block's C++ half, which may outlive the Python half."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self._first_book = conditions.channel.codebook
        self._is_swept = False
        self.lock = threading.Lock()
        self._caution: str | None = None
        self._warn_if_out_of_range()

    def _warn_if_out_of_range(self) -> None:
        caution = self.conditions.channel._caution(self.conditions.noise_variance)
        if caution and caution != self._caution:
            warn(caution)
        self._caution = caution

    def _install(self, block: _blocks.Channel, conditions: Conditions) -> None:
        own = conditions.channel
        block._retune(own._native, conditions.noise_variance, own.estimation_noise)
        self.conditions = conditions
        self._warn_if_out_of_range()

    def _remade(self, book: Codebook, options: dict[str, Any]) -> Channel:
        present = self.conditions.channel
        if not differing(options, present.arguments) and book is present.codebook:
            return present
        return Channel(book, **present.arguments | options)

    def change(self, block: _blocks.Channel, settings: dict[str, Any]) -> None:
        with self.lock:
            present = self.conditions
            ebn0_db = settings.pop("ebn0_db", present.ebn0_db)
            rate = settings.pop("rate", present.rate)
            if self._is_swept:
                ebn0_db = present.ebn0_db
            own = self._remade(present.channel.codebook, settings)
            self._install(block, Conditions(own, ebn0_db, rate))

    def follow(self, block: _blocks.Channel, key: str, value: Any) -> None:
        with self.lock:
            present = self.conditions
            if key == POINT_KEY:
                self._is_swept = True
                self._install(block, present._replace(ebn0_db=pmt.to_double(value)))
                block._rewind()
            else:
                book = announced(value, self._first_book)
                self._install(block, present._replace(channel=self._remade(book, {})))


class channel(_blocks.Channel):
    """A `Channel` on a stream: it applies fading, and adds the noise of a given Eb/N0.

    It keeps that Eb/N0 when the encoder changes its codebook. Only the first output needs a wire.

    Ports:
        in: complex. For an uplink, the encoder's (J, K). If polarized, (K, 2) Jones values.
            Otherwise the superposition's (K,).
        y: the received samples, complex: (K, antennas), or if polarized (K, 2).
        gains: complex, shaped as one block's from `Channel.apply`. `awgn` has no such port.
        N0: a float: the noise variance that a detector should assume, with the channel's
            `estimation_noise`.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        model: such as `awgn` or `rayleigh-uplink`: see `Channel`.
        ebn0_db: Eb/N0 in dB.
        rate: information bits over transmitted bits, when there is a channel code.
        stokes_mapping: the transmitter's (see `to_jones`), which decides the energy sent.
        first_block: where in the seed's sequence to start.
        options: for the `Channel`, such as `seed` and `antennas`.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        model: str = "awgn",
        ebn0_db: float = 10.0,
        *,
        rate: float = 1.0,
        stokes_mapping: str = "root",
        first_block: int = 0,
        **options: Any,
    ) -> None:
        first = checks.integer("first_block", first_block, most=2**48)
        own = Channel(load_codebook(codebook), model, stokes_mapping=stokes_mapping, **options)
        conditions = Conditions(own, ebn0_db, rate)
        super().__init__(own._native, conditions.noise_variance, first, own.estimation_noise)
        self._tuner = _Tuner(conditions)
        self._follow(self._tuner.follow)

    def conditions(self) -> Conditions:
        """What holds now, as a named tuple: the `Channel`, `ebn0_db` in dB, and the code `rate`."""
        with self._tuner.lock:
            return self._tuner.conditions

    def change(self, **settings: Any) -> None:
        """Changes the channel, also while the flowgraph runs.

        Args:
            settings: `ebn0_db` in dB, `rate`, or any option that leaves the ports as they are. Once
                a `ber_sweep` has set Eb/N0, nothing else does.
        """
        self._tuner.change(self, settings)

    def set_ebn0_db(self, ebn0_db: float) -> None:
        """Sets Eb/N0 to `ebn0_db`, in dB, as `change` does."""
        self.change(ebn0_db=ebn0_db)

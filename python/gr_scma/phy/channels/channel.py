"""Channel models."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ...codebook.gains import GainsLike, fixed_gains


class Model(NamedTuple):
    fading: _native.Fading
    gain_layout: str
    polarized: bool = False


MODELS = {
    "awgn": Model(_native.Fading.none, "none"),
    "rayleigh-uplink": Model(_native.Fading.rayleigh, "per-user"),
    "rayleigh-downlink": Model(_native.Fading.rayleigh, "per-resource"),
    "fixed-uplink": Model(_native.Fading.fixed, "per-user"),
    "fixed-downlink": Model(_native.Fading.fixed, "per-resource"),
    "polarized-awgn": Model(_native.Fading.fixed, "per-resource", polarized=True),
    "polarized-rayleigh": Model(_native.Fading.rayleigh, "per-resource", polarized=True),
}


def sample_shape(book: Codebook, antennas: int) -> tuple[int, ...]:
    """Of one block at the receiver."""
    if book.stokes:
        return (book.resources, 2)
    return (book.resources, antennas) if antennas > 1 else (book.resources,)


def _cross_power(model: str, xpd_db: float | None) -> float:
    if xpd_db is None:
        return 0.0 if model == "polarized-awgn" else 1.0
    if not MODELS[model].polarized:
        raise ValueError(f"{model} has no cross-polar discrimination: use a polarized channel")
    if not float(xpd_db) >= -100:
        raise ValueError(f"the cross-polar discrimination must be -100 dB or more, not {xpd_db}")
    return 10 ** (-float(xpd_db) / 10)


class Channel:
    """Gains, then complex Gaussian noise on each antenna. Rayleigh gains are CN(0, 1).

    Args:
        model: `awgn`, `rayleigh-uplink`, `rayleigh-downlink`, `fixed-uplink`, `fixed-downlink`,
            `polarized-awgn` or `polarized-rayleigh`. An uplink has a gain for each user and
            resource, so it takes the users' codewords and adds them itself. The polarized
            models take Jones vectors, and the others the superposition.
        gains: for the fixed models: (J, K) or `dong` on the uplink, (K,) on the downlink.
        antennas: above 1, samples and gains get a last axis of this length.
        flat: whether a user's Rayleigh gains are the same on all its resources.
        coherence: for how many blocks Rayleigh gains stay the same.
        xpd_db: cross-polar discrimination: a co-polar gain's power over a cross-polar one's.
            The default is 0 dB in fading, and no leakage in AWGN.
        estimation_error: variance of the complex Gaussian error on the reported gains.
        seed: with the block's index, this decides every random number.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        model: str = "awgn",
        *,
        gains: GainsLike = None,
        antennas: int = 1,
        flat: bool = False,
        coherence: int = 1,
        xpd_db: float | None = None,
        estimation_error: float = 0.0,
        seed: int = 0,
    ) -> None:
        book = load_codebook(codebook)
        fading, layout, polarized = checks.choose("channel", model, MODELS)
        antennas = checks.integer("antennas", antennas, 1, 16)
        if book.stokes and not polarized:
            raise ValueError(
                f"{book.name} is a Stokes codebook, so it needs the channel polarized-awgn or "
                "polarized-rayleigh"
            )
        if polarized and (not book.stokes or antennas > 1):
            raise ValueError(
                f"{model} carries a Stokes codebook, such as lei-3d, to one dual-polarized antenna"
            )
        users = (book.users,) if layout == "per-user" else ()
        jones = (2,) if polarized else ()
        self._received = sample_shape(book, antennas)
        self._sent = (*users, book.resources, *jones)
        self._gains = None if layout == "none" else (*users, *self._received, *jones)

        cross = _cross_power(model, xpd_db)
        if (gains is None) == model.startswith("fixed"):
            raise ValueError(
                f"the {model} channel needs gains, of shape {self._gains}"
                if gains is None
                else f"{model} takes no gains: use fixed-uplink or fixed-downlink"
            )
        if model == "polarized-awgn":
            gains = [np.sqrt(np.array([[1, cross], [cross, 1]]) / (1 + cross))] * book.resources
        fixed = [] if gains is None else fixed_gains(gains, self._gains or ()).ravel().tolist()
        options = _native.ChannelOptions(
            book.resources,
            math.prod(users),
            2 if polarized else antennas,
            math.prod(jones),
            fading,
            bool(flat),
            checks.integer("coherence", coherence, 1),
            cross,
            fixed,
            checks.finite("estimation_error", estimation_error),
            checks.integer("seed", seed),
        )
        self._native = _native.ChannelModel(options)

    def apply(
        self, sent: ArrayLike, n0: float, *, first_block: int = 0
    ) -> tuple[Array, Array | None]:
        """Returns the received samples and the gains, as `Detector.llrs` takes them.

        `sent` is (blocks, J, K) on an uplink, (blocks, K, 2) if polarized, and otherwise
        (blocks, K). AWGN has None for gains. The same `first_block` gives the same noise and
        fading, so advance it to continue a stream.
        """
        sent = checks.shaped("sent", sent, np.complex64, ("blocks", *self._sent))
        first = checks.integer("first_block", first_block, most=2**48)
        received, gains = self._native.apply(sent, checks.finite("n0", n0), first)
        received = received.reshape(len(sent), *self._received)
        return received, None if self._gains is None else gains.reshape(len(sent), *self._gains)

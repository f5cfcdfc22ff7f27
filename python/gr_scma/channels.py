"""Channel models, on arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native, checks
from .checks import Array
from .codebook import CodebookLike, load_codebook
from .gains import GainsLike, fixed_gains


class Model(NamedTuple):
    fading: _native.Fading
    gain_layout: str


MODELS = {
    "awgn": Model(_native.Fading.none, "none"),
    "rayleigh-uplink": Model(_native.Fading.rayleigh, "per-user"),
    "rayleigh-downlink": Model(_native.Fading.rayleigh, "per-resource"),
    "fixed-uplink": Model(_native.Fading.fixed, "per-user"),
    "fixed-downlink": Model(_native.Fading.fixed, "per-resource"),
}


class Channel:
    """Gains, then complex Gaussian noise. Rayleigh gains are CN(0, 1), new in each block.

    Args:
        model: `awgn`, `rayleigh-uplink`, `rayleigh-downlink`, `fixed-uplink` or
            `fixed-downlink`. An uplink has a gain for each user and resource, so it takes the
            users' codewords and adds them itself. The others take their superposition.
        gains: for the fixed models: (J, K) on the uplink, (K,) on the downlink.
        estimation_error: variance of the complex Gaussian error on the reported gains.
        seed: with the block's index, this decides every random number.
    """

    def __init__(
        self,
        codebook: CodebookLike,
        model: str = "awgn",
        *,
        gains: GainsLike = None,
        estimation_error: float = 0.0,
        seed: int = 0,
    ) -> None:
        book = load_codebook(codebook)
        fading, self._gain_layout = checks.choose("channel", model, MODELS)
        transmitters = (book.users,) if self._gain_layout == "per-user" else ()
        self._shape = (*transmitters, book.resources)
        if fading == _native.Fading.fixed and gains is None:
            raise ValueError(f"the {model} channel needs gains, of shape {self._shape}")
        if fading != _native.Fading.fixed and gains is not None:
            raise ValueError(f"{model} takes no gains: use fixed-uplink or fixed-downlink")
        fixed = np.zeros(0) if gains is None else fixed_gains(gains, self._shape)
        self._native = _native.ChannelModel(
            book.resources,
            book.users if transmitters else 1,
            fading,
            fixed.ravel().tolist(),
            checks.finite("estimation_error", estimation_error),
            checks.integer("seed", seed),
        )

    def apply(
        self, sent: ArrayLike, n0: float, *, first_block: int = 0
    ) -> tuple[Array, Array | None]:
        """Returns the received samples (blocks, K), and the gains or, for AWGN, None.

        `sent` and the gains are (blocks, J, K) on an uplink, and otherwise (blocks, K). The same
        `first_block` gives the same noise and fading, so advance it to continue a stream.
        """
        sent = checks.shaped("sent", sent, np.complex64, ("blocks", *self._shape))
        first = checks.integer("first_block", first_block, most=2**48)
        received, gains = self._native.apply(sent, checks.finite("n0", n0), first)
        return received, None if self._gain_layout == "none" else gains.reshape(sent.shape)

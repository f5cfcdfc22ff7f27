"""The built-in channel models."""

import math
import warnings
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import CodebookLike, load_codebook
from ...codebook.gains import GainsLike, fixed_gains
from ..observation import checked_antennas, gain_shapes, sample_shape
from ..polarization import to_jones
from ..protocols import NativePart
from ..transmitter import fresh_seed, superpose
from .tdl import CLARKE_PERIODS, DelayLine


class Model(NamedTuple):
    label: str
    fading: _native.Fading
    gain_layout: str
    settings: tuple[str, ...] = ()
    """The link settings that it uses, besides the antennas and the seed."""
    polarized: bool = False
    stokes_mapping: str | None = None
    """The only one that it works with, if it has such."""


_FIXED = ("gains", "estimation_error")
_FADING = ("fading", "estimation_error")
_POLARIZED = ("xpd_db", "equal_energy", "stokes_mapping", "estimation_error")
_RICIAN = ("k_factor_db", *_FADING)
_NAKAGAMI = ("nakagami_m", *_FADING)
_TDL = (*DelayLine._fields, "estimation_error")
_Fading = _native.Fading
MODELS = {
    "awgn": Model("AWGN", _Fading.none, "none"),
    "rayleigh-uplink": Model("Rayleigh uplink", _Fading.rayleigh, "per-user", _FADING),
    "rayleigh-downlink": Model("Rayleigh downlink", _Fading.rayleigh, "per-resource", _FADING),
    "fixed-uplink": Model("Fixed uplink", _Fading.fixed, "per-user", _FIXED),
    "fixed-downlink": Model("Fixed downlink", _Fading.fixed, "per-resource", _FIXED),
    "polarized-awgn": Model("Polarized AWGN", _Fading.fixed, "per-resource", _POLARIZED, True),
    "polarized-rayleigh": Model(
        "Polarized Rayleigh", _Fading.rayleigh, "per-resource", ("fading", *_POLARIZED), True
    ),
    "rician-uplink": Model("Rician uplink", _Fading.rician, "per-user", _RICIAN),
    "rician-downlink": Model("Rician downlink", _Fading.rician, "per-resource", _RICIAN),
    "nakagami-uplink": Model("Nakagami uplink", _Fading.nakagami, "per-user", _NAKAGAMI),
    "nakagami-downlink": Model("Nakagami downlink", _Fading.nakagami, "per-resource", _NAKAGAMI),
    "tdl-uplink": Model("TDL uplink", _Fading.tdl, "per-user", _TDL),
    "tdl-downlink": Model("TDL downlink", _Fading.tdl, "per-resource", _TDL),
    "stokes-awgn": Model(
        "AWGN on the Stokes vector",
        _Fading.fixed,
        "per-resource",
        ("stokes_mapping", "estimation_error"),
        True,
        "direct",
    ),
}
DEFAULTS: dict[str, Any] = {"k_factor_db": 6.0, "nakagami_m": 2.0, **DelayLine()._asdict()}
"""Of the arguments that shape one kind of fading."""

STILL = (
    "doppler does nothing while the taps are drawn anew in every block: set coherence to the "
    "number of blocks that they should move through"
)
REPEATED = (
    "this Channel has just repeated its noise and fading. In a loop, pass "
    "rng=numpy.random.default_rng(seed), made once before it. To repeat on purpose, pass "
    "first_block=0"
)
# Interference of this share of the noise moves a curve by 0.2 dB.
NOTABLE_LEAKAGE = 0.05


class RangeWarning(UserWarning):
    """A model is being used where it is no longer true."""


def _cross_power(name: str, xpd_db: float | None) -> float:
    model = MODELS[name]
    if xpd_db is None:
        return 1.0 if model.fading == _Fading.rayleigh else 0.0
    if "xpd_db" not in model.settings:
        raise ValueError(f"{name} has no cross-polar discrimination: use a polarized channel")
    if not float(xpd_db) >= -100:
        raise ValueError(f"the cross-polar discrimination must be -100 dB or more, not {xpd_db}")
    return 10 ** (-float(xpd_db) / 10)


def _own_arguments(name: str, given: dict[str, Any]) -> dict[str, Any]:
    """Those that this model uses. The others must be at their defaults."""
    own = {}
    for key, value in given.items():
        if key in MODELS[name].settings:
            own[key] = checks.finite(key, value) if isinstance(DEFAULTS[key], float) else value
        elif not np.array_equal(value, DEFAULTS[key]):
            able = (other for other, model in MODELS.items() if key in model.settings)
            raise ValueError(f"{key} is for {' and '.join(able)}, not for {name}")
    return own


def _rician_share(k_factor_db: float) -> float:
    """K / (K + 1), in a form that cannot overflow."""
    return (1 + math.tanh(k_factor_db * math.log(10) / 20)) / 2


def leakage_gain_db(name: str, xpd_db: float | None, equal_energy: bool) -> float:
    """How much more energy a polarized channel delivers than it is sent."""
    if equal_energy or MODELS[name].fading != _Fading.rayleigh:
        return 0.0
    return 10 * math.log10(1 + _cross_power(name, xpd_db))


class Channel(NativePart):
    """What happens to codewords on the way: each is multiplied by a gain, and noise is added.

    The noise is complex, white and Gaussian. Fading gains are random, with mean power 1. On an
    uplink each user has its own gain on each resource. On a downlink all users share one on each
    resource. docs/channels.md explains the models.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        model: `awgn` for noise alone. Or `rayleigh`, `rician`, `nakagami`, `tdl` (a tapped delay
            line, which is a list of echoes) or `fixed`, followed by `-uplink` or `-downlink`. For a
            Stokes codebook, `polarized-awgn`, `polarized-rayleigh` or `stokes-awgn`.
        gains: of the fixed models, complex: (K,) on the downlink, and on the uplink (J, K), or
            `dong` for the 4x6 channel of Dong et al. 2018, https://doi.org/10.1155/2018/8910907.
        antennas: at the receiver. Above 1, samples and gains get a last axis of this length.
        flat: whether a user's fading gains are the same on all its resources. Not for `tdl`.
        coherence: after how many blocks the gains, or the echoes of `tdl`, are drawn anew.
        k_factor_db: for `rician`, the direct path's power over the scattered power, in dB. That
            path has its own phase for each user, antenna and fade, the same on all resources.
        nakagami_m: for `nakagami`, 0.5 or more. 1 is Rayleigh fading, and more is milder.
        profile: the echoes of `tdl`: 5G's `tdl-a` to `tdl-e`, or LTE's `epa`, `eva` or `etu`. They
            give a gain for each subcarrier, with no leakage between subcarriers. A warning says
            where that would matter.
        delay_spread: the root-mean-square spread of the delays of `tdl-a` to `tdl-e`, in seconds.
        spacing: between the subcarriers of `tdl`, in Hz.
        subcarriers: how many `tdl` has: a multiple of K. The default is 72, rounded up to one.
        mapping: for `tdl`, `spread` puts a block's resources far apart in the band, and `adjacent`
            side by side.
        doppler: for `tdl`, the largest Doppler shift in Hz. It changes the gains within `coherence`
            blocks.
        xpd_db: cross-polar discrimination in dB: the power that stays on its polarization, over the
            power that leaks to the other. The default is 0 dB in fading, and no leakage in
            `polarized-awgn`.
        equal_energy: scale polarized fading so that leakage adds no energy. Otherwise the gains
            within a polarization have power 1, and `xpd_db=0` adds 3 dB.
        stokes_mapping: the transmitter's (see `to_jones`), which decides the energy sent.
            `stokes-awgn` adds its noise to the Stokes vector itself, and needs `direct`, here and
            in the detector.
        estimation_error: the variance of a complex Gaussian error on the gains that `apply`
            reports. Tell the detector `n0 + estimation_noise`.
        seed: with a block's index, it decides all random numbers where `apply` gets no `rng`.

    >>> channel = Channel("huawei", "rayleigh-uplink")
    >>> y, gains = channel.apply(np.ones((5, 6, 4)), n0=0.1, rng=np.random.default_rng(1))
    >>> y.shape, gains.shape
    ((5, 4), (5, 6, 4))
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
        k_factor_db: float = DEFAULTS["k_factor_db"],
        nakagami_m: float = DEFAULTS["nakagami_m"],
        profile: str = DEFAULTS["profile"],
        delay_spread: float = DEFAULTS["delay_spread"],
        spacing: float = DEFAULTS["spacing"],
        subcarriers: int | None = DEFAULTS["subcarriers"],
        mapping: str = DEFAULTS["mapping"],
        doppler: float = DEFAULTS["doppler"],
        xpd_db: float | None = None,
        equal_energy: bool = False,
        stokes_mapping: str = "root",
        estimation_error: float = 0.0,
        seed: int = 0,
    ) -> None:
        self._codebook = book = load_codebook(codebook)
        self._model = checks.choose("channel", model, MODELS)
        self._name = model
        self._options: dict[str, Any] = {
            "model": model,
            "gains": gains,
            "antennas": checked_antennas(antennas),
            "flat": bool(flat),
            "coherence": checks.integer("coherence", coherence, 1),
            "xpd_db": xpd_db,
            "equal_energy": bool(equal_energy),
            "stokes_mapping": stokes_mapping,
            "estimation_error": checks.finite("estimation_error", estimation_error),
            "seed": checks.integer("seed", seed),
        }
        line = DelayLine(profile, delay_spread, spacing, subcarriers, mapping, doppler)
        self._options |= _own_arguments(
            model, {"k_factor_db": k_factor_db, "nakagami_m": nakagami_m, **line._asdict()}
        )
        if book.stokes and not self._model.polarized:
            raise ValueError(
                f"{book.name} is a Stokes codebook, so it needs the channel polarized-awgn or "
                "polarized-rayleigh"
            )
        if self._model.polarized and (not book.stokes or self.antennas > 1):
            raise ValueError(
                f"{model} carries a Stokes codebook, such as lei-3d, to one dual-polarized antenna"
            )
        if self._model.stokes_mapping not in (None, stokes_mapping):
            raise ValueError(
                f"{model} adds noise to the Stokes vector itself, so the Stokes mapping must be "
                f"{self._model.stokes_mapping}, here and in the detector, not {stokes_mapping}"
            )
        if equal_energy and "equal_energy" not in self._model.settings:
            raise ValueError(f"equal_energy is for the polarized channels, not for {model}")
        self._gain_shape = gain_shapes(book, self.antennas).get(self.gain_layout)
        self._native  # noqa: B018 (making it checks the other settings)
        if doppler and self.coherence == 1:
            warnings.warn(STILL, stacklevel=2)

    # Calls with neither `rng` nor `first_block`. A copy starts again from 0.
    _plain_calls = 0

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_plain_calls": 0}

    @property
    def antennas(self) -> int:
        """How many the receiver has."""
        return self._options["antennas"]

    @property
    def coherence(self) -> int:
        """How many blocks pass before the fading is drawn anew."""
        return self._options["coherence"]

    @property
    def gain_layout(self) -> str:
        """`none`, `per-resource` or `per-user`: what to give a `decoder` block as its `gains`."""
        return self._model.gain_layout

    @property
    def estimation_noise(self) -> float:
        """The noise variance that wrongly estimated gains add to a sample.

        It is the estimation error times the mean energy on a resource.
        """
        book, error = self._codebook, self._options["estimation_error"]
        energy_per_bit = book.noise_variance(0, stokes_mapping=self._options["stokes_mapping"])
        return error * energy_per_bit * book.bits_per_block / book.resources

    @property
    def _delay_line(self) -> DelayLine | None:
        if self._model.fading != _Fading.tdl:
            return None
        return DelayLine(*(self._options[name] for name in DelayLine._fields))

    @property
    def _subcarriers(self) -> Array | None:
        line = self._delay_line
        return line and line.symbol(self._codebook.resources).subcarriers

    @property
    def _period(self) -> int:
        """After how many blocks the gains of one fade repeat."""
        if (line := self._delay_line) is None:
            return 1
        if line.doppler:
            return self.coherence
        return min(len(line.symbol(self._codebook.resources).symbols), self.coherence)

    def _caution(self, n0: float) -> str | None:
        """What the model leaves out, if that would matter beside this noise."""
        if (line := self._delay_line) is None:
            return None
        book, leakage = self._codebook, line.doppler_leakage + line.echo_leakage
        if leakage * book.energy * book.users / book.resources > NOTABLE_LEAKAGE * n0:
            cause = f"a Doppler shift of {line.doppler:g} Hz"
            if line.echo_leakage > line.doppler_leakage:
                cause = "echoes that outlast the cyclic prefix"
            return (
                f"{self._name} leaves out the leakage between subcarriers, which with {cause} is "
                f"{-10 * math.log10(leakage):.0f} dB below the signal. Its error rates are too "
                f"good above an SNR of {10 * math.log10(NOTABLE_LEAKAGE / leakage):z.0f} dB"
            )
        if line.outlasts_clarke(book.resources, self.coherence):
            return (
                f"a fade of {self._name} lasts more than {CLARKE_PERIODS} periods of the Doppler "
                "shift, so its gains no longer follow Clarke's model. Use shorter frames"
            )
        return None

    def _fixed_gains(self, cross: float) -> list[complex]:
        gains, takes_gains = self._options["gains"], "gains" in self._model.settings
        if takes_gains and gains is None:
            raise ValueError(f"the {self._name} channel needs gains, of shape {self._gain_shape}")
        if gains is not None and not takes_gains:
            raise ValueError(f"{self._name} takes no gains: use fixed-uplink or fixed-downlink")
        if self._model.fading != _Fading.fixed:
            return []
        if self._model.polarized:
            coupling = np.sqrt(np.array([[1, cross], [cross, 1]]) / (1 + cross))
            gains = [coupling] * self._codebook.resources
        return fixed_gains(gains, self._gain_shape or ()).ravel().tolist()

    @cached_property
    def _native(self) -> _native.ChannelModel:
        book, model, options = self._codebook, self._model, self._options
        cross = _cross_power(self._name, options["xpd_db"])
        line_of_sight, tdl = 0.0, _native.TdlOptions()
        if model.fading == _Fading.rician:
            line_of_sight = _rician_share(options["k_factor_db"])
        if line := self._delay_line:
            line_of_sight, tdl = line.line_of_sight, line.native(book.resources, self.coherence)
        return _native.ChannelModel(
            _native.ChannelOptions(
                book.resources,
                book.users if model.gain_layout == "per-user" else 1,
                2 if model.polarized else self.antennas,
                2 if model.polarized else 1,
                model.fading,
                options["flat"],
                self.coherence,
                cross,
                self._fixed_gains(cross),
                options["estimation_error"],
                options["seed"],
                options["equal_energy"],
                line_of_sight,
                options.get("nakagami_m", 1.0),
                tdl,
            )
        )

    def _on_the_air(self, sent: ArrayLike) -> Array:
        book = self._codebook
        users = ("blocks", book.users, book.resources)
        if self.gain_layout == "per-user":
            return checks.shaped("sent", sent, np.complex64, users)
        if not self._model.polarized:
            sent = checks.shaped("sent", sent, np.complex64, ("blocks", book.resources), users)
            return superpose(sent) if sent.ndim == 3 else sent
        if np.ndim(sent) == 4:
            vectors = checks.shaped("sent", sent, np.float32, (*users, 3))
            return to_jones(superpose(vectors), self._options["stokes_mapping"])
        return checks.shaped("sent", sent, np.complex64, ("blocks", book.resources, 2))

    def apply(
        self,
        sent: ArrayLike,
        n0: float,
        *,
        first_block: int | None = None,
        rng: np.random.Generator | None = None,
    ) -> tuple[Array, Array | None]:
        """Sends codewords through the channel.

        Args:
            sent: the users' codewords, (blocks, J, K), as `encode` gives them. All but an uplink
                also take their sum, (blocks, K), or if polarized its Jones vectors, (blocks, K, 2).
            n0: the variance of the complex noise on one sample: see `Codebook.noise_variance`.
            first_block: without `rng`, where in the seed's sequence to start. The same number gives
                the same noise and fading, and the default is 0.
            rng: a NumPy generator. Each call with it draws fresh noise and fading.

        Returns:
            The pair `y, gains`, both complex64, as `Detector.llrs` takes them. The received samples
            `y` are (blocks, K). The gains are (blocks, J, K) on an uplink, (blocks, K) on a
            downlink, and None for `awgn`. Several antennas add a last axis to both. For a Stokes
            codebook they are (blocks, K, 2) and (blocks, K, 2 received, 2 sent).
        """
        sent, model = self._on_the_air(sent), self._native
        if rng is not None:
            model = model.reseeded(fresh_seed(rng, first_block=first_block))
        elif first_block is None:
            self._plain_calls += 1
            if self._plain_calls == 2:
                warnings.warn(REPEATED, stacklevel=2)
        first = checks.integer("first_block", first_block or 0, most=2**48)
        received, gains = model.apply(sent, checks.finite("n0", n0), first)
        if caution := self._caution(n0):
            warnings.warn(caution, RangeWarning, stacklevel=2)
        received = received.reshape(len(sent), *sample_shape(self._codebook, self.antennas))
        if self._gain_shape is None:
            return received, None
        return received, gains.reshape(len(sent), *self._gain_shape)


def thinned(channel: Channel) -> _native.ChannelModel:
    """The channel's C++ half, which on an uplink draws no gains where a user sends nothing.

    That saves time, and leaves the samples and the other gains as they were.
    """
    if channel.gain_layout != "per-user":
        return channel._native
    used = np.repeat(channel.codebook.graph.T, channel.antennas)
    return channel._native.thinned(used.astype(int).tolist())


def thin(channel: Channel) -> Channel:
    """Has a channel use its `thinned` half from now on, and returns it."""
    vars(channel)["_native"] = thinned(channel)
    return channel

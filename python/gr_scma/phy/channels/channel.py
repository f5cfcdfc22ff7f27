"""The names of the built-in channel models, and `Channel`, which applies one of them."""

import copy
import warnings
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._util import checks
from ..._util.checks import Array
from ...codebook import Codebook, CodebookLike, load_codebook
from ...codebook.gains import GainsLike
from ..observation import checked_antennas, gain_shapes, sample_shape
from ..polarization import to_jones
from ..protocols import NativePart
from ..transmitter import fresh_seed, superpose
from .fading import Fading, FixedGains, Nakagami, NoFading, Rayleigh, Rician, Setup
from .polarized import PolarizedAwgn, PolarizedRayleigh, StokesAwgn
from .profiles import ProfileLike
from .tdl import DelayLine


class Model(NamedTuple):
    """A model is a kind of fading, with gains for each user or shared by all."""

    label: str
    fading: type[Fading]
    gain_layout: str

    @property
    def settings(self) -> tuple[str, ...]:
        """It uses these link settings, besides the antennas and the seed."""
        return (*self.fading.defaults(), *self.fading.shared_settings)

    @property
    def polarized(self) -> bool:
        return self.fading.polarized

    @property
    def stokes_mapping(self) -> str | None:
        """It works with this Stokes mapping alone, or with any if this is None."""
        return self.fading.required_stokes_mapping


MODELS = {
    "awgn": Model("AWGN", NoFading, "none"),
    "rayleigh-uplink": Model("Rayleigh uplink", Rayleigh, "per-user"),
    "rayleigh-downlink": Model("Rayleigh downlink", Rayleigh, "per-resource"),
    "fixed-uplink": Model("Fixed uplink", FixedGains, "per-user"),
    "fixed-downlink": Model("Fixed downlink", FixedGains, "per-resource"),
    "polarized-awgn": Model("Polarized AWGN", PolarizedAwgn, "per-resource"),
    "polarized-rayleigh": Model("Polarized Rayleigh", PolarizedRayleigh, "per-resource"),
    "rician-uplink": Model("Rician uplink", Rician, "per-user"),
    "rician-downlink": Model("Rician downlink", Rician, "per-resource"),
    "nakagami-uplink": Model("Nakagami uplink", Nakagami, "per-user"),
    "nakagami-downlink": Model("Nakagami downlink", Nakagami, "per-resource"),
    "tdl-uplink": Model("TDL uplink", DelayLine, "per-user"),
    "tdl-downlink": Model("TDL downlink", DelayLine, "per-resource"),
    "stokes-awgn": Model("AWGN on the Stokes vector", StokesAwgn, "per-resource"),
}
DEFAULTS: dict[str, Any] = {
    name: default for model in MODELS.values() for name, default in model.fading.defaults().items()
}
"""These are the defaults of the arguments that only some kinds of fading take."""

# Any other argument that a model doesn't take is refused with a list of the models that do.
REFUSALS = {
    "gains": "{model} takes no gains: use fixed-uplink or fixed-downlink",
    "xpd_db": "{model} has no cross-polar discrimination: use a polarized channel",
    "equal_energy": "equal_energy is for the polarized channels, not for {model}",
}
UNUSED_DOPPLER = (
    "doppler does nothing while the taps are drawn anew in every block: set coherence to the "
    "number of blocks that they should move through"
)
REPEATED = (
    "this Channel has just repeated its noise and fading. In a loop, pass "
    "rng=numpy.random.default_rng(seed), made once before it. To repeat on purpose, pass "
    "first_block=0"
)


class RangeWarning(UserWarning):
    """A model is being used where it is no longer true."""


def _check_codebook(name: str, book: Codebook, antennas: int, stokes_mapping: str) -> None:
    """Checks that the model can carry this codebook to this receiver."""
    model = MODELS[name]
    if book.stokes and not model.polarized:
        raise ValueError(
            f"{book.name} is a Stokes codebook, so it needs the channel polarized-awgn or "
            "polarized-rayleigh"
        )
    if model.polarized and (not book.stokes or antennas > 1):
        raise ValueError(
            f"{name} carries a Stokes codebook, such as lei-3d, to one dual-polarized antenna"
        )
    if model.stokes_mapping not in (None, stokes_mapping):
        raise ValueError(
            f"{name} adds noise to the Stokes vector itself, so the Stokes mapping must be "
            f"{model.stokes_mapping}, here and in the detector, not {stokes_mapping}"
        )


def _make_fading(name: str, **arguments: Any) -> Fading:
    """Makes a model's fading. The arguments of other kinds must be at their defaults."""
    settings = MODELS[name].settings
    for key, value in arguments.items():
        if key in settings or np.array_equal(value, DEFAULTS[key]):
            continue
        if key in REFUSALS:
            raise ValueError(REFUSALS[key].format(model=name))
        takers = (other for other, model in MODELS.items() if key in model.settings)
        raise ValueError(f"{key} is for {' and '.join(takers)}, not for {name}")
    return MODELS[name].fading.from_arguments(arguments)


def leakage_gain_db(name: str, xpd_db: float | None, equal_energy: bool) -> float:
    """Returns how much more energy a polarized channel delivers than it is sent, in dB."""
    arguments = {"xpd_db": xpd_db, "equal_energy": equal_energy}
    return MODELS[name].fading.from_arguments(arguments).leakage_gain_db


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
        profile: the echoes of `tdl`: 5G's `tdl-a` to `tdl-e`, or LTE's `epa`, `eva` or `etu`. Or
            your own: rows of a delay in seconds and a power in dB, (taps, 2), or a text file of
            them. They give a gain for each subcarrier, with no leakage between subcarriers. A
            warning says where that would matter.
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
        profile: ProfileLike = DEFAULTS["profile"],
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
        _check_codebook(model, book, self.antennas, stokes_mapping)
        self._fading_model = _make_fading(
            model,
            k_factor_db=k_factor_db,
            nakagami_m=nakagami_m,
            profile=profile,
            delay_spread=delay_spread,
            spacing=spacing,
            subcarriers=subcarriers,
            mapping=mapping,
            doppler=doppler,
            equal_energy=bool(equal_energy),
            xpd_db=xpd_db,
            gains=gains,
        )
        self._options |= self._fading_model.arguments
        gain_shape = gain_shapes(book, self.antennas).get(self.gain_layout)
        self._setup = Setup(model, book, gain_shape, self.coherence)
        self._native  # noqa: B018 (making it checks the other settings)
        if doppler and self.coherence == 1:
            warnings.warn(UNUSED_DOPPLER, stacklevel=2)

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
    def _period(self) -> int:
        """The gains of one fade repeat after this many blocks."""
        return self._fading_model.period(self._setup)

    @property
    def _subcarriers(self) -> Array | None:
        """A TDL model puts its blocks on these, (blocks in a symbol, K). Others have None."""
        return self._fading_model.subcarrier_numbers(self._setup)

    def _caution(self, n0: float) -> str | None:
        """Says what the model leaves out, if that would matter beside this noise variance."""
        return self._fading_model.caution(self._setup, n0)

    @cached_property
    def _native(self) -> _native.ChannelModel:
        options = _native.ChannelOptions()
        options.resources = self._codebook.resources
        options.transmitters = self._codebook.users if self.gain_layout == "per-user" else 1
        options.polarizations = 2 if self._model.polarized else 1
        # The C++ counts each polarization of a dual-polarized antenna as an antenna.
        options.antennas = self.antennas * options.polarizations
        options.flat = self._options["flat"]
        options.coherence = self.coherence
        options.estimation_error = self._options["estimation_error"]
        options.seed = self._options["seed"]
        self._fading_model.fill(options, self._setup)
        return _native.ChannelModel(options)

    def _transmitted(self, sent: ArrayLike) -> Array:
        """Checks what is sent, and returns each transmitter's signal."""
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
        sent, model = self._transmitted(sent), self._native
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
        if self._setup.gain_shape is None:
            return received, None
        return received, gains.reshape(len(sent), *self._setup.gain_shape)


def thinned(channel: Channel) -> Channel:
    """Returns a copy that, on an uplink, draws no gains where a user sends nothing.

    That saves time, and leaves the samples and the other gains as they were.
    """
    if channel.gain_layout != "per-user":
        return channel
    used, own = np.repeat(channel.codebook.graph.T, channel.antennas), copy.copy(channel)
    own._native = channel._native.thinned(used.astype(int).tolist())
    return own

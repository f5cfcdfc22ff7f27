"""What the engine asks of a detector, a channel and a code. No base class is needed."""

import inspect
import traceback
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from .._util import checks
from .._util.checks import Array
from ..codebook import Codebook
from .records import Observation, has_rows


class DetectorLike(Protocol):
    def llrs(
        self, y: Array, n0: Any, gains: Array | None = None, priors: Array | None = None
    ) -> Array:
        """As `Detector.llrs`. It is given `priors` only inside a feedback loop.

        It may name further arguments, and gets the channel's extras of those names.
        """


class ChannelLike(Protocol):
    """It may also have `antennas`; `coherence`, the blocks that share a fade; and
    `estimation_noise`, which is added to the N0 that the detector is told."""

    def apply(self, sent: Array, n0: float, *, rng: np.random.Generator) -> tuple[Any, ...]:
        """From the users' codewords, (blocks, J, K), to the samples, and the gains or None.

        A dict of extras for the detector may follow. Its `n0` takes the place of the given one.
        """


class CodeLike(Protocol):
    """For feedback it also needs `extrinsic`, as `TurboCode` has it."""

    @property
    def frame_bits(self) -> int: ...

    def encode(self, bits: Array) -> Array:
        """(frames, J, frame_bits) to (blocks, J, log2 M)."""

    def decode(self, llrs: Array) -> Array:
        """(blocks, J, log2 M) LLRs to (frames, J, frame_bits) LLRs."""


class EstimatorLike(Protocol):
    def estimate(self, y: Array, pilots: Array, n0: float) -> tuple[Any, Any]:
        """From a slot's received cells and `Slot.pilots`, to the gains and their error variance.

        `y` is (slots, antennas, symbols, subcarriers). Each result must broadcast to (slots, ports,
        antennas, symbols, subcarriers).
        """


METHODS = {
    "detector": ("llrs",),
    "channel": ("apply",),
    "code": ("encode", "decode"),
    "estimator": ("estimate",),
}


class PartError(ValueError):
    """A user's detector, channel or code raised, or returned something unusable."""

    curves: Any = None
    """What a sweep had counted by then."""


class NativePart:
    """One of our parts. Its C++ half doesn't pickle, so a copy makes its own on first use."""

    _codebook: Codebook
    _options: dict[str, Any]

    @property
    def codebook(self) -> Codebook:
        """The `Codebook` that it was made for."""
        return self._codebook

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that would make it again, after the codebook."""
        return dict(self._options)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}


def is_unchanged(part: object, base: type, *methods: str) -> bool:
    """Whether `part` does what `base` does, so that its C++ half may stand in for it."""
    if not isinstance(part, base):
        return False
    own = (getattr(getattr(part, name), "__func__", None) for name in methods)
    return all(each is getattr(base, name) for each, name in zip(own, methods, strict=True))


def require_methods(role: str, part: object) -> None:
    article = "an" if role == "estimator" else "a"
    if isinstance(part, type):
        raise ValueError(f"{part.__name__} is a class: give an object of it as the {role}")
    for method in METHODS[role]:
        if not callable(getattr(part, method, None)):
            raise ValueError(f"{article} {role} needs the method {method}, and {part!r} has none")


def own_traceback(error: BaseException) -> str:
    """Without the frame that caught it."""
    inner = error.__traceback__.tb_next if error.__traceback__ else None
    return "".join(traceback.format_exception(type(error), error, inner)).rstrip()


def call(part: object, method: str, *arguments: Any, **keywords: Any) -> Any:
    try:
        return getattr(part, method)(*arguments, **keywords)
    except (Exception, SystemExit) as error:
        name = type(part).__name__
        raise PartError(f"{name}.{method} failed:\n{own_traceback(error)}") from None


def returned(
    part: object, what: str, values: Any, dtype: DTypeLike, *shapes: tuple[int | str, ...]
) -> Array:
    """Checks an array from a user's part. `what` is such as "llrs's result"."""
    name = f"{type(part).__name__}.{what}"
    try:
        array = checks.shaped(name, values, dtype, *shapes)
    except ValueError as error:
        raise PartError(str(error)) from None
    if array.dtype.kind == "c":
        bad, kind = ~np.isfinite(array), "NaN or infinite"
    else:
        bad, kind = np.isnan(array), "NaN"  # an infinite LLR only means certainty
    if bad.any():
        first = np.argwhere(bad)[0].tolist()
        raise PartError(f"{name} is {kind} in {bad.sum()} of {bad.size} places, first at {first}")
    return array


def _are_bits(values: Array) -> bool:
    if values.dtype.kind == "f":  # all zeros are a detector's honest "I don't know"
        return bool(values.max() == 1 and np.isin(values, (0, 1)).all() and not values.all())
    return bool(values.dtype.kind != "i" or values.max() <= 1)


def returned_llrs(part: object, method: str, values: Any, shape: tuple[int, ...]) -> Array:
    """Bits in place of LLRs would all count as zeros, and give a BER of one half."""
    is_array = isinstance(values, np.ndarray) and values.size > 0
    if is_array and values.dtype.kind in "biuf" and values.min() >= 0 and _are_bits(values):
        raise PartError(
            f"{type(part).__name__}.{method} returned bits. Return LLRs, ln P(0)/P(1), "
            "or at least 1.0 - 2.0 * bits"
        )
    return returned(part, f"{method}'s result", values, np.float32, shape)


def named_by(part: object, method: str, extras: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a channel's extras that a part's method has arguments for."""
    if not extras:
        return {}
    parameters = inspect.signature(getattr(part, method)).parameters
    takes_all = any(each.kind == each.VAR_KEYWORD for each in parameters.values())
    return {name: value for name, value in extras.items() if takes_all or name in parameters}


def _reported_noise(channel: ChannelLike, n0: Any, y: Array) -> float | Array:
    noise = returned(channel, "apply's n0", n0, float, (), y.shape[:1], y.shape[:2])
    if not (np.isfinite(noise) & (noise > 0)).all():
        raise PartError(f"{type(channel).__name__}.apply's n0 must be positive and finite")
    return noise if noise.ndim else float(noise)


def _require_rows(channel: ChannelLike, extras: Mapping[str, Any], blocks: int) -> None:
    """A detector gets some of the frames at a time, and the extras are cut to match."""
    fades, rest = divmod(blocks, getattr(channel, "coherence", 1))
    for name, value in extras.items():
        what = f"{type(channel).__name__}.apply's {name}"
        if name in ("y", "gains", "priors"):
            raise PartError(f"{what} has the name of one of a detector's usual arguments")
        if has_rows(value) and len(value) not in (blocks, blocks if rest else fades):
            raise PartError(
                f"{what} has {len(value)} rows, and needs one for each of the {blocks} blocks, or "
                "for each fade of `coherence` blocks. Repeat a constant with numpy.broadcast_to"
            )


def channel_output(
    channel: ChannelLike, sent: Array, n0: float, rng: np.random.Generator
) -> Observation:
    """Calls any channel, and checks what can be checked without knowing the link."""
    found = call(channel, "apply", sent, n0, rng=rng)
    is_sequence = isinstance(found, tuple | list)
    if not is_sequence or not (len(found) == 2 or (len(found) == 3 and isinstance(found[2], dict))):
        raise PartError(
            f"{type(channel).__name__}.apply must return (y, gains), or (y, None). A dict of "
            "extras for the detector may follow"
        )
    axes = ("blocks", "K")
    y = returned(channel, "apply's y", found[0], np.complex64, axes, (*axes, "antennas"))
    gains = None if found[1] is None else np.asarray(found[1])
    extras = dict(found[2]) if len(found) == 3 else {}
    noise = _reported_noise(channel, extras.pop("n0"), y) if "n0" in extras else n0
    _require_rows(channel, extras, len(y))
    return Observation(y, gains, noise, extras)

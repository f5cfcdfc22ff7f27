"""Writes samples to files and pipes, and keeps the modem's settings in SigMF recordings."""

import json
import struct
import sys
import wave
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from .. import formats
from .._util import checks
from .._util.atomic import replacing
from .._util.checks import Array
from .._util.spelling import option
from ..codebook import Codebook
from ..formats import native
from . import encodings, sigmf_writer
from .encodings import ENCODINGS, Encoding
from .format import FrameFormat
from .playback import PACKED_SUFFIXES, Playback
from .readers.sigmf import ARCHIVE, is_sigmf
from .words import VERSION

FORMAT_KEYS = (
    "codebook",
    "mode",
    "fft_size",
    "prefix",
    "code",
    "rate",
    "frame_bits",
    "stokes_mapping",
)
"""The keys of a recording's `scma:format`, each an argument of `FrameFormat`."""
MODEM_RATE_KEY = "scma:samp_rate"
"""In a recording whose own rate is another."""


class Stored(NamedTuple):
    """What a recording says about itself."""

    settings: dict[str, Any]
    """Arguments for `FrameFormat`."""
    device_rate: float | None = None
    samp_rate: float | None = None
    """The modem's."""


def _stream(path: str) -> AbstractContextManager[BinaryIO]:
    if path == "-":
        return nullcontext(sys.stdout.buffer)
    file = Path(path).expanduser()
    # A named pipe or a device can't be replaced.
    return file.open("wb") if file.exists() and not file.is_file() else replacing(file)


def _write_raw(frames: Iterable[Array], path: str, encoding: Encoding) -> None:
    with _stream(path) as file:
        for frame in frames:
            file.write(encoding.encode(frame))
        file.flush()


def _write_wav(frames: Iterable[Array], path: str, channels: int, rate: float) -> None:
    with _stream(path) as file, wave.open(file, "wb") as sound:
        sound.setparams((2 * channels, 2, round(rate), 0, "NONE", ""))
        try:
            for frame in frames:
                sound.writeframes(ENCODINGS["ci16"].encode(frame))
        except struct.error:
            raise ValueError(f"{path}: a WAV file holds only 4 GiB. Use SigMF") from None


def write(
    frames: Iterable[Array],
    path: str,
    name: str | None,
    format: FrameFormat,
    *,
    samp_rate: float,
    device_rate: float,
    freq: float | None,
) -> None:
    """`frames` are at `device_rate`. A SigMF recording also keeps the frame format and the modem's
    rate, so that it can be received without options."""
    suffix = Path(path).suffix.lower()
    if suffix in PACKED_SUFFIXES:
        raise ValueError(f"{path}: samples aren't written packed. End the name in .sigmf")
    if suffix == ".wav":
        if name not in (None, "ci16"):
            raise ValueError(
                f"a WAV file is written as ci16, and not with {option('format', name)}"
            )
        return _write_wav(frames, path, format.channels, device_rate)
    encoding = encodings.of_file(path, name)
    if not is_sigmf(path):
        return _write_raw(frames, path, encoding)
    book = format.book
    settings = {key: getattr(format, key) for key in FORMAT_KEYS}
    kept = formats.Stored(codewords=book.codewords, name=book.name, origin=book.origin)
    settings["codebook"] = json.loads(native.write(kept))
    facts = {
        "core:datatype": encoding.sigmf,
        "core:sample_rate": device_rate,
        "core:num_channels": format.channels,
        "core:recorder": "gr-scma",
        "core:extensions": [{"name": "scma", "version": f"{VERSION}.0.0", "optional": True}],
        "scma:format": settings,
    }
    if samp_rate != device_rate:
        facts[MODEM_RATE_KEY] = samp_rate
    capture = {} if freq is None else {"core:frequency": freq}
    save = sigmf_writer.write_archive if suffix == ARCHIVE else sigmf_writer.write_pair
    save(Path(path).expanduser(), map(encoding.encode, frames), facts, capture)


def _stored_rate(path: str, value: Any) -> float | None:
    if value is None:
        return None
    if not checks.finite(f"{path}: its sample rate", value) > 0:
        raise ValueError(f"{path}: its sample rate must be positive, not {value}")
    return float(value)


def stored(playback: Playback) -> Stored:
    path, facts = playback.path, playback.dataset.facts
    rates = (
        _stored_rate(path, rate) for rate in (playback.dataset.rate, facts.get(MODEM_RATE_KEY))
    )
    return Stored(_stored_settings(path, facts), *rates)


def _stored_settings(path: str, facts: dict[str, Any]) -> dict[str, Any]:
    if (settings := facts.get("scma:format")) is None:
        return {}
    for extension in filter(lambda each: isinstance(each, dict), facts.get("core:extensions", ())):
        version = str(extension.get("version"))
        if extension.get("name") == "scma" and not version.startswith(f"{VERSION}."):
            raise ValueError(f"{path} has frame format {version}, which needs a newer gr-scma")
    if not isinstance(settings, dict) or settings.keys() - FORMAT_KEYS:
        raise ValueError(f"{path}: its scma:format is damaged, or needs a newer gr-scma")
    kept = native.read(json.dumps(settings.get("codebook")), "recorded")
    book = Codebook(kept.codewords, name=kept.name, origin=kept.origin)
    return settings | {"codebook": book}

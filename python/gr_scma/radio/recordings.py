"""Samples in raw files, pipes, WAV files and SigMF recordings. Channels are interleaved."""

import json
import struct
import sys
import warnings
import wave
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from scipy.io import wavfile

from .. import formats
from .._util import checks
from .._util.atomic import replacing
from .._util.checks import Array
from .._util.spelling import option
from ..codebook import Codebook
from ..formats import native
from . import encodings, sigmf_reader
from .encodings import ENCODINGS, SUFFIXES, Encoding
from .format import FrameFormat
from .sigmf_reader import is_sigmf
from .words import VERSION

CHUNK = 2**16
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
PACKED_SUFFIXES = (".gz", ".xz", ".bz2", ".zip", ".zst", ".7z", ".tar")


class Stored(NamedTuple):
    """What a recording says about itself."""

    settings: dict[str, Any]
    """Arguments for `FrameFormat`."""
    device_rate: float | None = None
    samp_rate: float | None = None
    """The modem's."""


def _is_wav(path: str) -> bool:
    return Path(path).suffix.lower() == ".wav"


def _encoding(path: str, name: str | None) -> Encoding:
    default = SUFFIXES.get(Path(path).suffix.lower(), "cf32")
    return checks.choose("sample format", name or default, ENCODINGS)


def _stream(path: str, mode: str) -> AbstractContextManager[BinaryIO]:
    if path == "-" and mode == "rb":
        # Python aborts at its exit if a thread is still reading `sys.stdin` itself.
        return open(sys.stdin.fileno(), "rb", closefd=False)
    if path == "-":
        return nullcontext(sys.stdout.buffer)
    file = Path(path).expanduser()
    if mode == "rb":
        return file.open("rb")
    # A named pipe or a device can't be replaced.
    return file.open("wb") if file.exists() and not file.is_file() else replacing(file)


def _write_raw(frames: Iterable[Array], path: str, encoding: Encoding) -> None:
    with _stream(path, "wb") as file:
        for frame in frames:
            file.write(encoding.encode(frame))
        file.flush()


def _write_wav(frames: Iterable[Array], path: str, channels: int, rate: float) -> None:
    with _stream(path, "wb") as file, wave.open(file, "wb") as sound:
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
    if Path(path).suffix.lower() in PACKED_SUFFIXES:
        raise ValueError(f"{path}: samples aren't written packed. End the name in .sigmf-meta")
    if _is_wav(path):
        if name not in (None, "ci16"):
            raise ValueError(
                f"a WAV file is written as ci16, and not with {option('format', name)}"
            )
        return _write_wav(frames, path, format.channels, device_rate)
    encoding = _encoding(path, name)
    if not is_sigmf(path):
        return _write_raw(frames, path, encoding)
    from sigmf import SigMFFile

    data = Path(path).expanduser().with_suffix(".sigmf-data")
    _write_raw(frames, str(data), encoding)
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
    recording = SigMFFile(data_file=data, global_info=facts)
    recording.add_capture(0, {} if freq is None else {"core:frequency": freq})
    with replacing(data.with_suffix(".sigmf-meta")) as file:
        file.write(recording.dumps().encode())


def _open_wav(path: str) -> tuple[int, Array]:
    """The rate, and (count, 2 channels) values: I and Q are a pair of sound channels."""
    file = Path(path).expanduser()
    try:
        with warnings.catch_warnings():
            # Receivers add chunks of their own, and a recording may be cut short.
            warnings.simplefilter("ignore", wavfile.WavFileWarning)
            try:
                rate, values = wavfile.read(file, mmap=True)
            except ValueError:  # Neither 24 bits nor a file that was cut short can be mapped.
                rate, values = wavfile.read(file)
    except (ValueError, struct.error, UnboundLocalError, ZeroDivisionError) as error:
        raise ValueError(f"{path}: cannot read it as WAV: {error}") from None
    if values.ndim == 1 or values.shape[1] % 2:
        raise ValueError(f"{path} holds sound, and not I and Q: record the baseband, in stereo")
    return rate, values


def _stored_rate(path: str, value: Any) -> float | None:
    if value is None:
        return None
    if not checks.finite(f"{path}: its sample rate", value) > 0:
        raise ValueError(f"{path}: its sample rate must be positive, not {value}")
    return float(value)


def stored(path: str) -> Stored:
    if _is_wav(path):
        return Stored({}, _stored_rate(path, _open_wav(path)[0]))
    if not is_sigmf(path):
        return Stored({})
    with sigmf_reader.opened(path) as recording:
        facts = recording.facts
    rates = (_stored_rate(path, facts.get(key)) for key in ("core:sample_rate", MODEM_RATE_KEY))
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


def _check_channels(path: str, found: int, channels: int) -> None:
    if found != channels:
        raise ValueError(f"{path} has {found} channels, and this mode needs {channels}")


def _read_sigmf(path: str, channels: int) -> Iterator[Array]:
    with sigmf_reader.opened(path) as recording:
        _check_channels("it", recording.channels, channels)
        yield from recording.pieces(CHUNK)


def _read_wav(path: str, channels: int) -> Iterator[Array]:
    values = _open_wav(path)[1]
    _check_channels(path, values.shape[1] // 2, channels)
    encoding = encodings.of_dtype(values.dtype)
    for start in range(0, len(values), CHUNK):
        yield encoding.decode(values[start : start + CHUNK].tobytes(), channels)


def _read_raw(path: str, name: str | None, channels: int) -> Iterator[Array]:
    suffix, encoding = Path(path).suffix.lower(), _encoding(path, name)
    if suffix in PACKED_SUFFIXES:
        raise ValueError(f"{path} is packed: unpack it first")
    is_guess = name is None and encoding == ENCODINGS["cf32"]
    with _stream(path, "rb") as file:
        while content := file.read(CHUNK * channels * encoding.sample_bytes):
            if is_guess and (likelier := encodings.likelier_than_cf32(content)):
                raise ValueError(
                    f"{'the input' if path == '-' else path} was read as cf32, but its bytes can't "
                    f"be that: try {option('format', likelier)}"
                )
            # Silence is the same in most encodings, so the first piece with more in it decides.
            is_guess = is_guess and not np.frombuffer(content, np.uint8).any()
            yield encoding.decode(content, channels)


def read(path: str, name: str | None, channels: int) -> Iterator[Array]:
    """In pieces, (count, channels). `name` is the encoding of a file that doesn't state one."""
    if is_sigmf(path):
        return _read_sigmf(path, channels)
    return _read_wav(path, channels) if _is_wav(path) else _read_raw(path, name, channels)

"""Samples in raw files, pipes and SigMF recordings. Channels are interleaved."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from .. import formats
from .._util import checks
from .._util.atomic import replacing
from .._util.checks import Array
from ..codebook import Codebook
from ..formats import native
from .format import FrameFormat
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


class Encoding(NamedTuple):
    kind: str
    zero: float
    full_scale: float
    sigmf: str


ENCODINGS = {
    "cf32": Encoding("<f4", 0, 1, "cf32_le"),
    "ci16": Encoding("<i2", 0, 32767, "ci16_le"),
    "ci8": Encoding("i1", 0, 127, "ci8"),
    "cu8": Encoding("u1", 127.5, 127.5, "cu8"),
}
SUFFIXES = {f".{name}": name for name in ENCODINGS} | {
    ".cs16": "ci16",
    ".sc16": "ci16",
    ".cs8": "ci8",
}


def is_sigmf(path: str) -> bool:
    return Path(path).suffix.lower().startswith(".sigmf")


def _encoding(path: str, name: str | None) -> Encoding:
    if Path(path).suffix.lower() == ".wav":
        raise ValueError(f"{path}: WAV isn't supported. Use raw samples or SigMF")
    return checks.choose(
        "sample format", name or SUFFIXES.get(Path(path).suffix.lower(), "cf32"), ENCODINGS
    )


def _stream(path: str, mode: str) -> AbstractContextManager[BinaryIO]:
    if path == "-":
        return nullcontext(sys.stdin.buffer if mode == "rb" else sys.stdout.buffer)
    file = Path(path).expanduser()
    if mode == "rb":
        return file.open("rb")
    # A named pipe or a device can't be replaced.
    return file.open("wb") if file.exists() and not file.is_file() else replacing(file)


def _write_raw(frames: Iterable[Array], path: str, encoding: Encoding) -> None:
    with _stream(path, "wb") as file:
        for frame in frames:
            parts = (
                np.ascontiguousarray(frame).view(np.float32) * encoding.full_scale + encoding.zero
            )
            file.write(
                (parts if "f" in encoding.kind else parts.round()).astype(encoding.kind).tobytes()
            )
        file.flush()


def write(
    frames: Iterable[Array],
    path: str,
    name: str | None,
    format: FrameFormat,
    samp_rate: float,
    freq: float | None,
) -> None:
    """A SigMF recording also keeps the frame format, so that it can be received without options."""
    encoding = _encoding(path, name)
    if not is_sigmf(path):
        return _write_raw(frames, path, encoding)
    from sigmf import SigMFFile

    data = Path(path).expanduser().with_suffix(".sigmf-data")
    _write_raw(frames, str(data), encoding)
    book = format.book
    settings = {key: getattr(format, key) for key in FORMAT_KEYS}
    stored = formats.Stored(codewords=book.codewords, name=book.name, origin=book.origin)
    settings["codebook"] = json.loads(native.write(stored))
    facts = {
        "core:datatype": encoding.sigmf,
        "core:sample_rate": samp_rate,
        "core:num_channels": format.channels,
        "core:recorder": "gr-scma",
        "core:extensions": [{"name": "scma", "version": f"{VERSION}.0.0", "optional": True}],
        "scma:format": settings,
    }
    recording = SigMFFile(data_file=data, global_info=facts)
    recording.add_capture(0, {} if freq is None else {"core:frequency": freq})
    with replacing(data.with_suffix(".sigmf-meta")) as file:
        file.write(recording.dumps().encode())


def _open_sigmf(path: str) -> Any:
    import sigmf

    file = Path(path).expanduser()
    if not (file.exists() or file.with_suffix(".sigmf-meta").exists()):
        raise ValueError(f"{path}: there is no such recording")
    try:
        recording = sigmf.fromfile(str(file), skip_checksum=True)
        if not recording.is_complex_data or (
            recording.data_file is None and recording.data_buffer is None
        ):
            raise ValueError("its samples are missing, or aren't complex")
    except Exception as error:  # sigmf lets the errors of json, tarfile and NumPy through.
        raise ValueError(f"{path}: cannot read it as SigMF: {error}") from None
    return recording


def stored_settings(path: str) -> tuple[dict[str, Any], float | None]:
    """The arguments for `FrameFormat` and the sample rate, as far as a recording keeps them."""
    facts = _open_sigmf(path).get_global_info() if is_sigmf(path) else {}
    settings, rate = facts.get("scma:format"), facts.get("core:sample_rate")
    if settings is None:
        return {}, rate
    for extension in filter(lambda each: isinstance(each, dict), facts.get("core:extensions", ())):
        version = str(extension.get("version"))
        if extension.get("name") == "scma" and not version.startswith(f"{VERSION}."):
            raise ValueError(f"{path} has frame format {version}, which needs a newer gr-scma")
    if not isinstance(settings, dict) or settings.keys() - FORMAT_KEYS:
        raise ValueError(f"{path}: its scma:format is damaged, or needs a newer gr-scma")
    stored = native.read(json.dumps(settings.get("codebook")), "recorded")
    book = Codebook(stored.codewords, name=stored.name, origin=stored.origin)
    return settings | {"codebook": book}, rate


def read(path: str, name: str | None, channels: int) -> Iterator[Array]:
    shape = (-1,) if channels == 1 else (-1, channels)
    if is_sigmf(path):
        recording = _open_sigmf(path)
        if (found := recording.get_global_field("core:num_channels", 1)) != channels:
            raise ValueError(f"{path} has {found} channels, and this mode needs {channels}")
        for start in range(0, recording.sample_count, CHUNK):
            yield recording.read_samples(start, min(CHUNK, recording.sample_count - start)).reshape(
                shape
            )
        return
    encoding = _encoding(path, name)
    size = 2 * channels * np.dtype(encoding.kind).itemsize
    with _stream(path, "rb") as file:
        while content := file.read(CHUNK * size):
            parts = np.frombuffer(content, encoding.kind, len(content) // size * 2 * channels)
            if "f" not in encoding.kind:
                parts = (parts.astype(np.float32) - encoding.zero) / encoding.full_scale
            yield parts.view(np.complex64).reshape(shape)

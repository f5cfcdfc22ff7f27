"""Files as other programs save them, and what `scma rx` says when it can't decode one."""

import json
import tarfile
import wave
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from scipy.io import wavfile

from gr_scma.plotting import reception
from gr_scma.radio import FrameFormat, Receiver, Transmitter, monitor

pytestmark = pytest.mark.usefixtures("air")


def frames(format, count=3):
    return np.pad(np.concatenate([*map(Transmitter(format).test_frame, range(count))]), 2000)


X = frames(FrameFormat())
PARTS = X.view(np.float32)
NOISE = np.random.default_rng(0).standard_normal(2 * len(X), np.float32).view(np.complex64)


def turn(cycles):
    return np.exp(2j * np.pi * cycles * np.arange(len(X)))


def sigmf(content, captures=(), data="a.sigmf-data", **facts):
    Path(data).write_bytes(content)
    facts = {"datatype": "cf32_le", "version": "1.0.0", "sample_rate": 1e6} | facts
    meta = {"global": {f"core:{key}": value for key, value in facts.items()}, "captures": captures}
    Path("a.sigmf-meta").write_text(json.dumps(meta))


@pytest.fixture
def rx(scma):
    def run(name, *options, status=0):
        printed = scma("rx", "--test-pattern", "--json", "--in-file", name, *options, status=status)
        if status == 0:
            result = json.loads(printed.out)
            assert [report["passed"] for report in result["reports"]] == [[*range(6)]] * 3
            assert min(report["snr_db"] for report in result["reports"]) > 25
        return printed.err

    return run


@pytest.mark.parametrize(
    "values",
    [PARTS, (PARTS * 32000).astype("<i2"), (PARTS * 127 + 128).astype("u1")],
    ids=["float", "16", "8"],
)
def test_wav(rx, values):
    wavfile.write("a.WAV", 10**6, values.reshape(-1, 2))
    rx("a.WAV")


def test_a_wav_of_24_bits_and_one_that_was_cut_short(rx):
    with wave.open("a.wav", "wb") as file:
        file.setparams((2, 3, 10**6, 0, "NONE", ""))
        file.writeframes((PARTS * 2**30).astype("<i4").view("u1").reshape(-1, 4)[:, 1:].tobytes())
    rx("a.wav")
    wavfile.write("b.wav", 10**6, (PARTS * 32000).astype("<i2").reshape(-1, 2))
    Path("b.wav").write_bytes(Path("b.wav").read_bytes()[:-400])
    rx("b.wav")


@pytest.mark.parametrize("packing", ["", "gz", "xz", "zip"])
def test_sigmf_archives(rx, packing):
    sigmf((PARTS * 32000).astype(">i2").tobytes(), datatype="ci16_be")
    name = f"b.sigmf.{packing}".rstrip(".")
    with (
        zipfile.ZipFile(name, "w")
        if packing == "zip"
        else tarfile.open(name, f"w:{packing}") as file
    ):
        for end in ("data", "meta"):
            add = file.write if packing == "zip" else file.add
            add(f"a.sigmf-{end}", f"b/b.sigmf-{end}")
    rx(name)
    Path(name).write_bytes(Path(name).read_bytes()[:20_000])
    assert "cannot read it as SigMF" in rx(name, status=2)


def test_headers_in_several_captures_and_a_trailer(rx):
    starts = (0, 20_000, 30_001)
    content = b"".join(b"\x7f" * 44 + part.tobytes() for part in np.split(X, starts[1:]))
    captures = [{"core:sample_start": start, "core:header_bytes": 44} for start in starts]
    sigmf(content + b"end", captures, "a.dat", dataset="a.dat", trailing_bytes=3)
    rx("a.sigmf-meta")


def test_a_recording_at_another_rate_is_resampled_or_its_rate_is_named(rx):
    faster = signal.resample_poly(X, 12, 5, window=("kaiser", 8)).astype(np.complex64)
    sigmf(faster.tobytes(), sample_rate=2.4e6)
    assert "about --samp-rate 1M" in rx("a.sigmf-meta", status=1)
    rx("a.sigmf-meta", "--samp-rate", "1M")
    faster.tofile("a.cf32")
    rx("a.cf32", "--device-rate", "2.4M")
    assert "can't carry" in rx("a.sigmf-meta", "--samp-rate", "4M", status=2)


@pytest.mark.parametrize(
    ("name", "options"), [("a.sigmf-meta", ()), ("a.wav", ("--samp-rate", "2M"))]
)
def test_what_is_written_at_a_device_rate_reads_back(scma, rx, name, options):
    rates = ("--samp-rate", "2M", "--device-rate", "2.56M")
    scma("tx", "--test-pattern", "--repeat", 3, *rates, "-o", name)
    rx(name, *options)


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ((PARTS * 127 + 127.5).astype("u1"), "cu8"),
        ((PARTS * 127).round().astype("i1"), "ci8"),
        ((PARTS * 32000).astype("<i2"), "ci16"),
        ((PARTS * 2000).astype("<i2"), "ci16"),
    ],
)
def test_integers_are_not_taken_for_cf32(rx, values, name):
    values.tofile("a.bin")
    assert f"read as cf32, but its bytes can't be that: try --format {name}\n" in rx(
        "a.bin", status=2
    )
    rx("a.bin", "--format", name)


def test_sc8(rx):
    (PARTS * 127).round().astype("i1").tofile("a.sc8")
    rx("a.sc8")


def test_swapped_i_and_q_are_undone_and_reported(rx):
    (X.imag + 1j * X.real).tofile("a.cf32")
    assert "I and Q are swapped" in rx("a.cf32")


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("a.wav", lambda: wavfile.write("a.wav", 48000, PARTS), "not I and Q"),
        ("a.wav", lambda: Path("a.wav").write_bytes(b"RIFF"), "cannot read it as WAV"),
        ("a.cu8.gz", lambda: Path("a.cu8.gz").touch(), "unpack it"),
        ("a.sigmf-meta", lambda: sigmf(b"", datatype="rf32_le"), "not complex"),
        ("a.sigmf-meta", lambda: sigmf(b"", data="b"), "a.sigmf-data, are missing"),
        ("a.sigmf-meta", lambda: sigmf(b"", sample_rate="fast"), "sample rate must be a number"),
        ("a.sigmf-meta", lambda: sigmf(b"", num_channels=2), "has 2 channels"),
        ("a.sigmf-meta", lambda: Path("a.sigmf-meta").write_text("{}"), "it lacks 'global'"),
    ],
)
def test_a_file_that_cant_be_read_gets_one_line(rx, name, write, message):
    write()
    printed = rx(name, status=2)
    assert (message in printed, printed.count("\n")) == (True, 1), printed


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (lambda: 0.01 * NOISE, "only noise at -37 dBFS"),
        (lambda: 0 * X + 0.1, "the samples never change"),
        (lambda: 0.01 * NOISE + turn(0.125), "only a narrow one 125 kHz from the centre"),
        (lambda: np.clip(NOISE.view(np.float32), -1, 1).view(np.complex64), "clipping (32%"),
        (lambda: X * turn(0.2) + 0.01 * NOISE, "200 kHz from the centre, at the edge"),
        (lambda: frames(FrameFormat(fft_size=1024, prefix=64)), "looks like --fft-size 1024"),
        (lambda: frames(FrameFormat(fft_size=64, prefix=8)), "looks like --fft-size 64"),
    ],
)
def test_the_receiver_says_what_it_saw(rx, samples, message):
    samples().astype(np.complex64).tofile("a.cf32")
    assert message in rx("a.cf32", status=1)


def test_the_plot_shows_what_the_channel_did():
    format = FrameFormat()
    samples = (X + 0.5 * np.roll(X, 4)) * turn(0.05) + 0.01 * NOISE
    watcher = monitor.Monitor(format, 1e6, 1e6)
    watcher.add_samples(samples.astype(np.complex64)[:, None])
    for frame in Receiver(format).push(samples):
        watcher.add_frame(frame)
    band, channel, points, snr = (axes.lines[0].get_data() for axes in reception.draw(watcher).axes)
    occupied = band[0][band[1] > -30]
    assert (occupied.min(), occupied.max()) == pytest.approx((50 - 375, 50 + 375), abs=10)
    expected = abs(1 + 0.5 * np.exp(-2j * np.pi * 4 * channel[0] / 1e3)) ** 2 / 1.25
    assert channel[1] == pytest.approx(10 * np.log10(expected), abs=0.5)
    assert len(points[0]) == 2048
    assert snr[0] == pytest.approx((2000 + format.length * np.arange(3)) / 1e6, abs=1e-5)
    assert snr[1] == pytest.approx([10 * np.log10(1.25 * 0.25**2 / 2e-4)] * 3, abs=0.5)


def test_a_plot_is_saved_and_a_bad_name_is_refused_first(rx):
    X.tofile("a.cf32")
    rx("a.cf32", "--plot", "a.png")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    (0 * X).tofile("a.cf32")
    rx("a.cf32", "--plot", "b.png", status=1)
    assert Path("b.png").exists()
    assert "must end in" in rx("absent", "--plot", "a.txt", status=2)

"""Files as other programs save them, and what `scma rx` says when it can't decode one."""

import json
import struct
import tarfile
import wave
import zipfile
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr
from scipy import signal
from scipy.io import savemat, wavfile

from gr_scma.plotting import reception
from gr_scma.radio import FrameFormat, Receiver, Transmitter, encoding_guess, monitor
from gr_scma.radio.playback import Playback

pytestmark = pytest.mark.usefixtures("air")


def frames(format, count=3):
    return np.pad(np.concatenate([*map(Transmitter(format).test_frame, range(count))]), 2000)


X = frames(FrameFormat())
PARTS = X.view(np.float32)
NOISE = np.random.default_rng(0).standard_normal(2 * len(X), np.float32).view(np.complex64)


SHORTS = (PARTS * 32000).astype("<i2")


def read(name, channels=1):
    return np.concatenate([*Playback(name).pieces(channels)]).squeeze()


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


def wav_header(riff_size, data_size):
    layout = struct.pack("<IHHIIHH", 16, 1, 2, 10**6, 4 * 10**6, 4, 16)
    return struct.pack("<4sI8s20s4sI", b"RIFF", riff_size, b"WAVEfmt ", layout, b"data", data_size)


@pytest.mark.slow
@pytest.mark.parametrize(("riff_size", "data_size"), [(0, 0), (36, 0), (40_036, 40_000)])
def test_a_wav_whose_header_counts_too_few_samples(rx, riff_size, data_size):
    Path("a.wav").write_bytes(wav_header(riff_size, data_size) + SHORTS.tobytes())
    assert f"read to its end, {len(X):,} samples" in rx("a.wav")
    assert read("a.wav").view(np.float32) == pytest.approx(SHORTS / 32767)


@pytest.mark.parametrize("stated", [40_000, 2**32 - 1])
def test_a_wav_past_4_gib_is_read_to_its_end(stated):
    with Path("a.wav").open("wb") as file:
        file.write(wav_header(stated, stated))
        file.truncate(44 + 2**32 + 40_000)  # A sparse file, which takes no room.
    (note,) = Playback("a.wav").notes()
    assert note.endswith(f"read to its end, {2**30 + 10_000:,} samples")


def test_a_wav_cut_within_a_sample_and_one_with_chunks_after_its_samples(rx):
    content = wav_header(36 + SHORTS.nbytes, SHORTS.nbytes) + SHORTS.tobytes()
    Path("a.wav").write_bytes(content[:-2])
    assert len(read("a.wav")) == len(X) - 1
    Path("a.wav").write_bytes(content + b"auxi\3\0\0\0abc\0" + b"note\4\0\0\0abcd")
    assert (len(read("a.wav")), rx("a.wav")) == (len(X), "")


@pytest.mark.parametrize(
    ("kind", "subtype", "endian"),
    [
        ("RF64", "PCM_16", "FILE"),
        ("W64", "DOUBLE", "FILE"),
        ("WAVEX", "PCM_24", "FILE"),
        ("WAV", "PCM_24", "BIG"),
        ("WAV", "PCM_32", "FILE"),
    ],
)
def test_other_kinds_of_wav_under_any_name(kind, subtype, endian):
    pair = np.c_[X, X[::-1]]
    soundfile.write("a.raw", pair.view(np.float32), 48000, subtype, endian, kind)
    assert abs(read("a.raw", 2) - pair).max() < 1e-4
    assert (Playback("a.raw").dataset.rate, Playback("a.raw").notes()) == (48000, [])


@pytest.mark.parametrize(
    "array",
    [X, X.astype(">c16"), X[None], PARTS.reshape(-1, 2), np.array([X.real, X.imag])],
    ids=["complex", "doubles", "row", "columns", "rows"],
)
def test_npy(array):
    np.save("a.npy", array)
    assert np.array_equal(read("a.npy"), X)


def test_npy_with_two_channels():
    np.save("a.npy", np.array([X, -X]))
    assert np.array_equal(read("a.npy", 2), np.c_[X, -X])


def file_meta_sink(is_detached=False, tags=()):
    sink = blocks.file_meta_sink(
        8, "a.dat", 2e6, 1, blocks.GR_FILE_FLOAT, True, 20_000, pmt.make_dict(), is_detached
    )
    tags = [gr.python_to_tag((at, pmt.intern(key), pmt.to_pmt(value))) for at, key, value in tags]
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(X, tags=tags), sink)
    flowgraph.run()
    sink.close()


@pytest.mark.parametrize("is_detached", [False, True])
def test_file_meta_sink(is_detached):
    file_meta_sink(is_detached, [(0, "rx_freq", 9e8), (5000, "burst", "yes")])
    assert np.array_equal(read("a.dat"), X)
    assert Playback("a.dat").dataset.rate == 2e6


def test_a_file_meta_sink_that_was_never_closed_and_changed_its_rate(rx):
    file_meta_sink(tags=[(30_000, "rx_rate", 4e6)])
    before, key, after = Path("a.dat").read_bytes().rpartition(b"bytes\x0b")
    Path("a.dat").write_bytes(before + key + bytes(8) + after[8:])
    assert np.array_equal(read("a.dat"), X)
    assert "its rate changes to 4 MS/s" in rx("a.dat")


@pytest.mark.parametrize(("bits", "kind"), [(16, "<i2"), (24, "<i4")])
def test_sdriq(bits, kind):
    header = struct.pack("<IQQIII", 2_400_000, 915_000_000, 1_700_000_000_000, bits, 0, 0)
    Path("a.sdriq").write_bytes(header + (PARTS * 2 ** (bits - 1)).astype(kind).tobytes())
    assert abs(read("a.sdriq") - X).max() < 2.0 ** (3 - bits)
    assert Playback("a.sdriq").dataset.rate == 2.4e6


@pytest.mark.parametrize(
    ("name", "kind", "zero", "scale"),
    [
        ("a.sc8", "i1", 0, 127),
        ("a.complex16s", "i1", 0, 127),
        ("a.complex16u", "u1", 128, 127),
        ("a.complex32s", "<i2", 0, 32767),
        ("a.complex32u", "<u2", 32768, 32767),
        ("a.cs32", "<i4", 0, 2**31),
        ("a.fc64", "<f8", 0, 1),
    ],
)
def test_a_suffix_names_the_encoding(name, kind, zero, scale):
    (PARTS.astype(float) * scale + zero).astype(kind).tofile(name)
    assert abs(read(name) - X).max() < 0.02


def test_an_archive_is_written_that_the_sigmf_package_reads(scma, rx):
    from sigmf import sigmffile

    scma("tx", "--test-pattern", "--repeat", 3, "--rate", "1/3", "--freq", "9e8", "-o", "b.sigmf")
    assert [path.name for path in Path().iterdir()] == ["b.sigmf"]
    with tarfile.open("b.sigmf") as archive:
        assert archive.getnames() == ["b/b.sigmf-data", "b/b.sigmf-meta"]
    recording = sigmffile.fromfile("b.sigmf")  # It checks the SHA-512.
    recording.validate()
    assert np.array_equal(recording.read_samples(), frames(FrameFormat(rate=1 / 3))[2000:-2000])
    rx("b.sigmf")
    rx("b.sigmf-meta")


def test_the_extension_defines_every_field_that_is_written(scma):
    scma("tx", "--test-pattern", "--device-rate", "2M", "-o", "a.sigmf-meta")
    facts = json.loads(Path("a.sigmf-meta").read_text())["global"]
    page = (Path(__file__).parents[2] / "docs/scma.sigmf-ext.md").read_text()
    fields = [key for key in facts if key.startswith("scma:")] + [*facts["scma:format"]]
    assert [field for field in fields if f"| `{field}` |" not in page] == []
    assert f"version {facts['core:extensions'][0]['version']}" in page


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
    printed = rx("a.bin", status=2)
    assert "read as cf32, but its bytes can't be that" in printed
    assert printed.endswith(f"try --format {name}\n")
    rx("a.bin", "--format", name)


def test_doubles_are_recognized_in_a_raw_file_and_under_a_wrong_label(rx):
    (X + 0.001 * NOISE).astype(complex).tofile("a.iq")
    assert rx("a.iq", status=1).endswith("that is a guess: try --format cf64\n")
    rx("a.iq", "--format", "cf64")
    assert rx("a.iq", "--format", "ci16", status=1).endswith("try --format cf64\n")
    sigmf(X.tobytes(), datatype="cf64_le")
    assert rx("a.sigmf-meta", status=1).endswith('try "core:datatype": "cf32_le"\n')


def test_clipped_integers_get_no_guess(rx):
    np.clip((X + 0.002 * NOISE).view(np.float32) * 1500 - 20, -128, 127).astype("i1").tofile("a.iq")
    assert "The bytes don't show what they are" in rx("a.iq", status=2)


@pytest.mark.parametrize("level", [3, 30, 1000])
@pytest.mark.parametrize(
    ("kind", "step"), [("<f4", 1 / 128), ("<f8", 0.001), (">f4", 0.1), ("<i2", 4), ("<i4", 1)]
)
def test_the_guess_sees_through_a_converter_of_few_bits(kind, step, level):
    values = (NOISE.view(np.float32) * level).round().astype(float) * step
    assert encoding_guess.likeliest(values.astype(kind).tobytes()).kind == kind


def test_noise_in_an_unnamed_file_is_still_called_noise(rx):
    ((3 * NOISE).round() / 128).astype(np.complex64).tofile("a.iq")
    assert "only noise" in rx("a.iq", status=1)


def test_swapped_i_and_q_are_undone_and_reported(rx):
    (X.imag + 1j * X.real).tofile("a.cf32")
    assert "I and Q are swapped" in rx("a.cf32")


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("a.wav", lambda: wavfile.write("a.wav", 48000, PARTS), "not I and Q"),
        ("a.wav", lambda: Path("a.wav").write_bytes(b"RIFF"), "cannot read it as WAV"),
        ("a.wav", lambda: X.tofile("a.wav"), "If it holds raw samples, rename it"),
        ("a.wav", lambda: soundfile.write("a.wav", [[0.0, 0.0]], 8000, "ULAW"), "compressed"),
        ("a.npy", lambda: np.save("a.npy", PARTS), "save complex samples"),
        ("a.npy", lambda: np.save("a.npy", [{}]), "not of numbers"),
        ("a.npz", lambda: np.savez("a.npz", X), "unpack it"),
        ("a.mat", lambda: savemat("a.mat", {"x": X}), "is a MATLAB"),
        ("a.csv", lambda: np.savetxt("a.csv", PARTS[4000:5000]), "is text"),
        ("a", lambda: Path("a").write_bytes(b"\x09\x07\x02\x00\x04strt"), "header is damaged"),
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
        (lambda: np.r_[1e9, 0.01 * NOISE], "only noise at -37 dBFS"),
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

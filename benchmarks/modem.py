"""The receiver's speed and memory, and its loss against perfect knowledge.

Arguments choose among the parts: `python benchmarks/modem.py command` runs only the first.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import best_seconds, decoding, row
from gnuradio import blocks, gr

import gr_scma
from gr_scma._util.checks import Array
from gr_scma.radio import FrameFormat, Receiver, Transmitter

RNG = np.random.default_rng(0)
BATCH = 100
"""Frames at a time, when counting errors."""
SCMA = str(Path(sys.executable).with_name("scma"))
RECORDED_FRAMES, RECORDED_SNR_DB, ROUNDS = 4000, 15, 3
DECODED_BLOCKS = 2**16
METER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print([time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024])
"""
"""A child's peak memory starts from its parent's, so a small process goes between."""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def noise(count: int) -> Array:
    return RNG.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32(0.5**0.5)


def received(format: FrameFormat, frames: int, snr_db: float) -> Array:
    transmitter = Transmitter(format)
    for user in transmitter.users:
        transmitter.send(user, RNG.bytes(frames * format.capacity))
    sent = np.concatenate([*transmitter.frames()])
    turned = sent * np.exp(0.07j * np.arange(len(sent)))
    return (turned + 0.25 * 10 ** (-snr_db / 20) * noise(len(sent))).astype(np.complex64)


def recording(folder: Path, mode: str, frames: int) -> Path:
    """`scma tx`'s samples for six files, with noise and a carrier offset."""
    files = [folder / f"{user}.bin" for user in range(6)]
    for file in files:
        file.write_bytes(RNG.bytes(frames * FrameFormat().capacity))
    path = folder / f"{frames}.cf32"
    sending = [SCMA, "tx", "--mode", mode, "-o", str(path), *map(str, files)]
    subprocess.run(sending, check=True, stdout=subprocess.DEVNULL)
    samples = np.memmap(path, np.complex64).reshape(frames, -1)
    turns = np.exp(0.07j * np.arange(samples.shape[1])).astype(np.complex64)
    for number, frame in enumerate(samples):
        frame *= turns * np.complex64(np.exp(0.07j * number * len(frame)))
        frame += np.float32(0.25 * 10 ** (-RECORDED_SNR_DB / 20)) * noise(len(frame))
    return path


def receiving(path: Path, mode: str) -> Cost:
    """The command fails unless every file arrives whole."""
    with tempfile.TemporaryDirectory() as folder:
        words = [SCMA, "rx", "--mode", mode, "--in-file", str(path), "--out-dir", folder]
        return Cost(*json.loads(subprocess.check_output([sys.executable, "-c", METER, *words])))


def decoded_bits_a_second() -> float:
    """Exact MPA on 4x6, with 6 iterations, on one core."""
    book = gr_scma.load_codebook("li-4x6")
    seconds = best_seconds({"mpa": decoding(book, DECODED_BLOCKS)})["mpa"]
    return DECODED_BLOCKS * book.bits_per_block / seconds


def command_figures(mode: str) -> dict[str, float]:
    """The best of some rounds, in which the command and the decoder take turns. Start-up is what
    a recording of one frame takes."""
    costs, bit_rates = [], []
    with tempfile.TemporaryDirectory() as folder:
        counts = (1, RECORDED_FRAMES // 10, RECORDED_FRAMES)
        paths = [recording(Path(folder), mode, frames) for frames in counts]
        for _ in range(ROUNDS):
            costs.append([receiving(path, mode) for path in paths])
            bit_rates.append(decoded_bits_a_second())
    start_up, tenth, whole = (Cost(*best) for best in np.min(costs, 0).tolist())
    samples, bit_rate = RECORDED_FRAMES * FrameFormat(mode=mode).length, max(bit_rates)
    sample_rate = samples / (whole.seconds - start_up.seconds)
    return {
        "exact MPA, Mbit/s": bit_rate / 1e6,
        "million samples": samples / 1e6,
        "start-up, seconds": start_up.seconds,
        "MS/s after start-up": sample_rate / 1e6,
        "samples a bit, after start-up": sample_rate / bit_rate,
        "samples a bit, with start-up": samples / whole.seconds / bit_rate,
        "samples a bit, in CPU time": samples
        / (whole.cpu_seconds - start_up.cpu_seconds)
        / bit_rate,
        "peak MB, a tenth of the samples": tenth.megabytes,
        "peak MB": whole.megabytes,
    }


def command() -> None:
    downlink, uplink = command_figures("downlink"), command_figures("uplink")
    row(f"scma rx, coded, {RECORDED_SNR_DB} dB", "downlink", "uplink")
    for name in downlink:
        row(name, downlink[name], uplink[name])


def beside_tone(samples: Array) -> Array:
    return (samples + 2.5 * np.exp(2j * np.pi * 0.45 * np.arange(len(samples)))).astype("c8")


def in_motion(samples: Array) -> Array:
    doppler = np.exp(2j * np.pi * 1e-4 * np.arange(len(samples)))
    return (samples * doppler + 0.6 * np.roll(samples, 5) / doppler).astype("c8")


def stream(format: FrameFormat, samples: Array) -> tuple[float, float]:
    """Million samples a second, and a CPU second."""
    flowgraph, receiver, total = gr.top_block(), gr_scma.ofdm_receiver(format), 3 * 10**7
    source = blocks.vector_source_c(samples.tolist(), True)
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, total), receiver)
    started, cpu_started = time.perf_counter(), time.process_time()
    flowgraph.run()
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    return total / seconds / 1e6, total / cpu_seconds / 1e6


def modem_errors(format: FrameFormat, snr_db: float) -> int:
    """Words lost in a batch, those of frames that weren't found among them."""
    receiver = Receiver(format)
    frames = receiver.push(received(format, BATCH, snr_db)) + receiver.finish()
    return BATCH * format.book.users - sum(len(frame.passed) for frame in frames)


def perfect_errors(format: FrameFormat, snr_db: float) -> int:
    """The same for a receiver that is told the timing, the channel and the noise."""
    book = format.book
    code = gr_scma.TurboCode(book, format.word_bits, format.rate)
    bits = RNG.integers(2, size=(BATCH, book.users, format.word_bits))
    sent = gr_scma.superpose(gr_scma.encode(book, code.encode(bits)))
    # A quarter of the band's noise falls on unused subcarriers.
    n0 = 0.75 * np.mean(abs(sent) ** 2) * 10 ** (-snr_db / 10)
    y = sent + np.sqrt(n0) * noise(sent.size).reshape(sent.shape)
    llrs = code.receive(gr_scma.Detector(book), y, n0, outer_iterations=4)
    return int(((llrs < 0) != bits).any(2).sum())


def snr_for_one_percent(errors: Callable[[FrameFormat, float], int], format: FrameFormat) -> float:
    """Steps by 0.1 dB, each until 200 words are lost or 2000 frames sent, and interpolates."""
    snrs_db, log_rates = np.arange(2.8, 5, 0.1), []
    for snr_db in snrs_db:
        lost = frames = 0
        while lost < 200 and frames < 2000:
            lost, frames = lost + errors(format, snr_db), frames + BATCH
        log_rates.append(np.log10(max(lost, 1) / (frames * format.book.users)))
        if log_rates[-1] < -2:
            return float(np.interp(-2, log_rates[:-3:-1], [snr_db, snr_db - 0.1]))
    return np.inf


def block() -> None:
    coded, uncoded, uplink = FrameFormat(), FrameFormat(code="none"), FrameFormat(mode="uplink")
    row("exact MPA, Mbit/s", decoded_bits_a_second() / 1e6)
    row("receiver block", "MS/s", "MS/CPU second")
    for name, format, samples in (
        ("uncoded, 20 dB", uncoded, received(uncoded, 20, 20)),
        ("coded, 15 dB", coded, received(coded, 20, 15)),
        ("coded, 8 dB", coded, received(coded, 20, 8)),
        ("coded, 4 dB", coded, received(coded, 20, 4)),
        ("coded uplink, 15 dB", uplink, received(uplink, 20, 15)),
        ("coded, beside a tone 20 dB stronger", coded, beside_tone(received(coded, 20, 15))),
        ("coded, two paths at +-100 Hz", coded, in_motion(received(coded, 20, 15))),
        ("noise", coded, noise(300_000)),
    ):
        row(name, *stream(format, samples))


def sensitivity() -> None:
    coded, uplink = FrameFormat(), FrameFormat(mode="uplink")
    receiver = Receiver(coded)
    row("frames in 1e8 samples of noise", sum(len(receiver.push(noise(10**6))) for _ in range(100)))

    row("SNR in dB for frame error rate 1e-2", "perfect", "downlink", "uplink")
    row(
        "",
        snr_for_one_percent(perfect_errors, coded),
        snr_for_one_percent(modem_errors, coded),
        snr_for_one_percent(modem_errors, uplink),
    )


PARTS = {"command": command, "block": block, "sensitivity": sensitivity}


def main() -> None:
    if not set(chosen := sys.argv[1:] or PARTS) <= set(PARTS):
        sys.exit(f"the parts are {', '.join(PARTS)}")
    for name in chosen:
        PARTS[name]()
        print()


if __name__ == "__main__":
    main()

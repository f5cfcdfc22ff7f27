"""The receiver block's speed and memory, and its loss against perfect knowledge."""

import resource
import time
from collections.abc import Callable

import numpy as np
from common import row
from gnuradio import blocks, gr

import gr_scma
from gr_scma._util.checks import Array
from gr_scma.radio import FrameFormat, Receiver, Transmitter

RNG = np.random.default_rng(0)
BATCH = 100
"""Frames at a time, when counting errors."""


def noise(count: int) -> Array:
    return RNG.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32(0.5**0.5)


def received(format: FrameFormat, frames: int, snr_db: float) -> Array:
    transmitter = Transmitter(format)
    for user in transmitter.users:
        transmitter.send(user, RNG.bytes(frames * format.capacity))
    sent = np.concatenate([*transmitter.frames()])
    turned = sent * np.exp(0.07j * np.arange(len(sent)))
    return (turned + 0.25 * 10 ** (-snr_db / 20) * noise(len(sent))).astype(np.complex64)


def beside_tone(samples: Array) -> Array:
    return (samples + 2.5 * np.exp(2j * np.pi * 0.45 * np.arange(len(samples)))).astype("c8")


def in_motion(samples: Array) -> Array:
    doppler = np.exp(2j * np.pi * 1e-4 * np.arange(len(samples)))
    return (samples * doppler + 0.6 * np.roll(samples, 5) / doppler).astype("c8")


def stream(format: FrameFormat, samples: Array, total: int) -> float:
    flowgraph, receiver = gr.top_block(), gr_scma.ofdm_receiver(format)
    source = blocks.vector_source_c(samples.tolist(), True)
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, total), receiver)
    started = time.process_time()
    flowgraph.run()
    return total / (time.process_time() - started) / 1e6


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


def main() -> None:
    coded, uncoded = FrameFormat(), FrameFormat(code="none")
    row("receiver block", "MS/CPU second", "peak MB")
    for name, format, samples, total in (
        ("uncoded, 20 dB", uncoded, received(uncoded, 20, 20), 10**7),
        ("the same, ten times as long", uncoded, received(uncoded, 20, 20), 10**8),
        ("coded, 15 dB", coded, received(coded, 20, 15), 10**7),
        (
            "coded uplink, 15 dB",
            uplink := FrameFormat(mode="uplink"),
            received(uplink, 20, 15),
            10**7,
        ),
        ("coded, beside a tone 20 dB stronger", coded, beside_tone(received(coded, 20, 15)), 10**7),
        ("coded, two paths at +-100 Hz", coded, in_motion(received(coded, 20, 15)), 10**7),
        ("noise", coded, noise(300_000), 3 * 10**7),
    ):
        row(
            name,
            stream(format, samples, total),
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        )
    receiver = Receiver(coded)
    row("frames in 1e8 samples of noise", sum(len(receiver.push(noise(10**6))) for _ in range(100)))

    row("SNR in dB for frame error rate 1e-2", "perfect", "downlink", "uplink")
    row(
        "",
        snr_for_one_percent(perfect_errors, coded),
        snr_for_one_percent(modem_errors, coded),
        snr_for_one_percent(modem_errors, uplink),
    )


if __name__ == "__main__":
    main()

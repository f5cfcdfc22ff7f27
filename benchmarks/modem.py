"""The receiver block's speed and memory, and its loss against perfect knowledge."""

import resource
import time
from typing import Any

import numpy as np
from common import row
from gnuradio import blocks, gr

import gr_scma
from gr_scma._util.checks import Array
from gr_scma.radio import FrameFormat, Receiver, Transmitter

RNG = np.random.default_rng(0)


def noise(count: int) -> Array:
    return RNG.standard_normal(2 * count, np.float32).view(np.complex64) * np.float32(0.5**0.5)


def received(format: FrameFormat, frames: int, snr_db: float) -> Array:
    transmitter = Transmitter(format)
    for user in transmitter.users:
        transmitter.send(user, RNG.bytes(frames * format.capacity))
    sent = np.concatenate([*transmitter.frames()])
    turned = sent * np.exp(0.07j * np.arange(len(sent)))
    return (turned + 0.25 * 10 ** (-snr_db / 20) * noise(len(sent))).astype(np.complex64)


def stream(format: FrameFormat, samples: Array, total: int) -> float:
    flowgraph, receiver = gr.top_block(), gr_scma.ofdm_receiver(format)
    source = blocks.vector_source_c(samples.tolist(), True)
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, total), receiver)
    started = time.perf_counter()
    flowgraph.run()
    return total / (time.perf_counter() - started) / 1e6


def snr_for_one_percent(format: FrameFormat, lowest_db: float) -> float:
    """To the next quarter of a dB."""
    for snr_db in lowest_db + np.arange(20) / 4:
        frames = Receiver(format).push(received(format, 200, snr_db))
        if sum(len(frame.passed) for frame in frames) >= 0.99 * 200 * 6:
            return float(snr_db)
    return np.inf


def main() -> None:
    coded, uncoded = FrameFormat(), FrameFormat(code="none")
    row("receiver block", "MS/s", "peak MB")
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
        ("noise", coded, noise(300_000), 3 * 10**7),
    ):
        row(
            name,
            stream(format, samples, total),
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        )
    receiver = Receiver(coded)
    row("frames in 1e8 samples of noise", sum(len(receiver.push(noise(10**6))) for _ in range(100)))

    options: dict[str, Any] = {"code": "turbo", "frame_bits": 2048, "outer_iterations": 4}
    curve = gr_scma.simulate(
        coded.book, np.arange(2, 4, 0.1), min_ber=1e-4, max_blocks=10**6, **options
    )
    # A subcarrier carries 1.5 information bits, and three quarters of them are used.
    perfect = curve.ebn0_db[np.argmax(curve.fer < 0.01)] + 10 * np.log10(1.5 * 0.75)
    row("SNR in dB for frame error rate 1e-2", "perfect", "downlink", "uplink")
    row("", perfect, *(snr_for_one_percent(format, perfect) for format in (coded, uplink)))


if __name__ == "__main__":
    main()

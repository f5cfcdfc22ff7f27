"""Impairments, from GNU Radio's own channel blocks."""

import numpy as np
from gnuradio import blocks, channels, gr


def multipath(rng, count=16):
    taps = rng.standard_normal((count, 2)) @ [1, 1j]
    return taps / np.linalg.norm(taps)


def through(samples, snr_db=200, offset=0, ppm=0, taps=(1,), power=None, seed=1):
    """The SNR is of `power`, or else of the signal that comes out of the taps."""
    power = power or np.mean(abs(np.convolve(samples, taps)) ** 2)
    noise = np.sqrt(power * 10 ** (-snr_db / 10))
    model = channels.channel_model(noise, offset, 1 + ppm * 1e-6, list(map(complex, taps)), seed)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(blocks.vector_source_c(np.pad(samples, (3333, 2000)).tolist()), model, sink)
    flowgraph.run()
    return np.array(sink.data(), np.complex64)

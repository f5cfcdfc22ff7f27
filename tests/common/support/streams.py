"""Running blocks on arrays."""

import numpy as np
from gnuradio import blocks, gr

SUFFIXES = {np.dtype(np.uint8): "b", np.dtype(np.float32): "f", np.dtype(np.complex64): "c"}


def source(array, tags=()):
    make = getattr(blocks, f"vector_source_{SUFFIXES[array.dtype]}")
    return make(array.ravel().tolist(), False, array[0].size, tags)


def sink(block, port, dtype):
    length = block.output_signature().sizeof_stream_item(port) // np.dtype(dtype).itemsize
    return getattr(blocks, f"vector_sink_{SUFFIXES[np.dtype(dtype)]}")(length)


def run_block(block, inputs, dtypes, most_items=10_000_000):
    """Feeds arrays to the inputs, and returns a flat array for each output."""
    flowgraph = gr.top_block()
    sinks = [sink(block, port, dtype) for port, dtype in enumerate(dtypes)]
    for port, array in enumerate(inputs):
        flowgraph.connect(source(array), (block, port))
    for port, end in enumerate(sinks):
        flowgraph.connect((block, port), end)
    flowgraph.run(most_items)
    return [np.array(end.data(), dtype) for end, dtype in zip(sinks, dtypes, strict=True)]

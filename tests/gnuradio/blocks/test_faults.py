import gc
import socket
import threading
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr
from hypothesis import given, settings
from hypothesis import strategies as st

import gr_scma
from support.samples import random_codebook, random_graph
from support.suites import slow_except

BOOK = gr_scma.load_codebook("huawei")
CODE = gr_scma.TurboCode(BOOK, 40)
LDPC = gr_scma.LdpcCode(BOOK, 41)
FORMAT = gr_scma.FrameFormat(BOOK, fft_size=64, prefix=8, frame_bits=120)
SLOT = gr_scma.Slot(BOOK)
SLOT_CODE = gr_scma.LdpcCode(BOOK, SLOT.blocks, 1 / 2)
BLOCKS = {
    "bit_source": lambda: gr_scma.bit_source(BOOK),
    "encoder": lambda: gr_scma.encoder(BOOK),
    "superposition": lambda: gr_scma.superposition(BOOK),
    "stokes_to_jones": lambda: gr_scma.stokes_to_jones(BOOK),
    "jones_to_stokes": lambda: gr_scma.jones_to_stokes(BOOK),
    "channel": lambda: gr_scma.channel(BOOK, "rayleigh-uplink"),
    "decoder": lambda: gr_scma.decoder(BOOK, 0.1),
    "sic_decoder": lambda: gr_scma.sic_decoder(BOOK, 2, 0.1),
    "error_counter": lambda: gr_scma.error_counter(BOOK),
    "join_users": lambda: gr_scma.join_users(BOOK, per_user=False),
    "split_users": lambda: gr_scma.split_users(BOOK, per_user=False),
    "turbo_encoder": lambda: gr_scma.turbo_encoder(CODE),
    "turbo_decoder": lambda: gr_scma.turbo_decoder(CODE),
    "turbo_receiver": lambda: gr_scma.turbo_receiver(CODE, 0.1),
    "ldpc_encoder": lambda: gr_scma.ldpc_encoder(LDPC),
    "ldpc_decoder": lambda: gr_scma.ldpc_decoder(LDPC),
    "ldpc_receiver": lambda: gr_scma.ldpc_receiver(LDPC, 0.1),
    "slot_mapper": lambda: gr_scma.slot_mapper(SLOT),
    "slot_channel": lambda: gr_scma.slot_channel(SLOT),
    "slot_estimator": lambda: gr_scma.slot_estimator(SLOT, "ls"),
    "slot_receiver": lambda: gr_scma.slot_receiver(SLOT, SLOT_CODE, "ls"),
    "ofdm_transmitter": lambda: gr_scma.ofdm_transmitter(FORMAT, fill=True),
    "ofdm_receiver": lambda: gr_scma.ofdm_receiver(FORMAT),
}
UPLINK = gr_scma.FrameFormat(BOOK, mode="uplink")
STEERED = {
    "steered_receiver": lambda at: gr_scma.steered_receiver(UPLINK, at, samp_rate=1e6),
    "steered_transmitter": lambda at: gr_scma.steered_transmitter(
        UPLINK, at, users=[0], samp_rate=1e6
    ),
}
SETTERS = {
    "set_ebn0_db": (3,),
    "set_noise_variance": (0.5,),
    "set_iterations": (2,),
    "reset": (),
    "counts": (),
}


def wired(block):
    flowgraph, inputs, outputs = gr.top_block(), block.input_signature(), block.output_signature()
    for port in range(inputs.min_streams()):
        flowgraph.connect(blocks.null_source(inputs.sizeof_stream_item(port)), (block, port))
    for port in range(outputs.max_streams()):
        flowgraph.connect((block, port), blocks.null_sink(outputs.sizeof_stream_item(port)))
    return flowgraph


def in_use():
    gc.collect()
    return [len([*Path("/proc/self", kind).iterdir()]) for kind in ("task", "fd")]


def test_every_block_is_listed():
    classes = (name for name in gr_scma.__all__ if isinstance(getattr(gr_scma, name), type))
    assert {*filter(str.islower, classes)} == {
        *BLOCKS,
        *STEERED,
        "ber_sweep",
    }  # which needs a chain


@pytest.mark.parametrize("name", slow_except(BLOCKS, "superposition", "ldpc_receiver"))
def test_a_block_survives_many_lives_and_leaves_nothing_open(name):
    # A leak shows within a few lives. The long run is for rare races in starting and stopping.
    for cycle in range(1000 if name in ("encoder", "channel", "decoder") else 150):
        flowgraph = wired(block := BLOCKS[name]())
        flowgraph.start(64)
        flowgraph.stop()
        # The Python wait() polls every 0.1 s.
        gr.top_block_wait_unlocked(flowgraph._impl)
        del flowgraph, block
        if cycle == 10:
            before = in_use()
        if cycle % 100 == 99:
            # A receiver's buffers wait for the collector, and Linux has only 4096 for all programs.
            gc.collect()
    assert np.all(np.subtract(in_use(), before) <= 2)


@pytest.mark.parametrize("name", STEERED)
def test_a_steered_block_that_is_closed_leaves_its_address_free_and_nothing_open(name):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    for cycle in range(25):
        flowgraph = wired(block := STEERED[name](address))
        flowgraph.start(64)
        flowgraph.stop()
        gr.top_block_wait_unlocked(flowgraph._impl)
        block.close()
        del flowgraph, block
        if cycle == 5:
            before = in_use()
    assert np.all(np.subtract(in_use(), before) <= 2)


@pytest.mark.parametrize(
    "name", ["channel", "decoder", "sic_decoder", "turbo_receiver", "error_counter"]
)
def test_setters_from_other_threads(name):
    flowgraph, failures = wired(block := BLOCKS[name]()), []

    def meddle():
        try:
            while block.nitems_read(0) < 200_000:
                for setter in SETTERS.keys() & dir(block):
                    getattr(block, setter)(*SETTERS[setter])
        except Exception as error:
            failures.append(error)

    flowgraph.start()
    threads = [threading.Thread(target=meddle, daemon=True) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(60)
    flowgraph.stop()
    flowgraph.wait()
    assert (failures, [thread.is_alive() for thread in threads]) == ([], [False] * 2)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


CALLS = {
    "encode": (lambda x: gr_scma.encode(BOOK, x), (6, 2)),
    "superpose": (gr_scma.superpose, (6, 4)),
    "to_jones": (gr_scma.to_jones, (4, 3)),
    "to_stokes": (gr_scma.to_stokes, (4, 2)),
    "channel": (
        lambda x: gr_scma.Channel(BOOK, "rayleigh-uplink", antennas=2, coherence=3).apply(x, 1)[0],
        (6, 4),
    ),
    "mpa": (lambda x: gr_scma.Detector(BOOK).llrs(x, 1, x), (4,)),
    "epa": (lambda x: gr_scma.Detector(BOOK, "epa", antennas=2).llrs(x, 1), (4, 2)),
    "sic": (lambda x: gr_scma.Detector(BOOK, tiers=2).llrs(x[:, 0], 1, x), (6, 4)),
    "stokes": (lambda x: gr_scma.Detector("lei-3d").llrs(x, 1), (4, 2)),
    "turbo encode": (CODE.encode, (6, 40)),
    "turbo decode": (CODE.extrinsic, (6, 2)),
    "ldpc words": (LDPC.words, (6, 41)),
    "ldpc decode": (gr_scma.LdpcCode(BOOK, 40, algorithm="min-sum").extrinsic, (6, 2)),
    "count": (lambda x: gr_scma.count_errors(x, x[::-1]).bit_errors, (6, 2)),
}


@pytest.mark.parametrize("name", CALLS)
def test_calls_take_any_array_of_numbers(name):
    call, shape = CALLS[name]
    plain = np.random.default_rng(0).integers(2, size=(40, *shape)).astype(np.float32)
    read_only, reversed_twice = np.broadcast_to(plain, plain.shape), plain[::-1].copy()[::-1]
    strided, others = (
        np.repeat(plain, 2, -1)[..., ::2],
        [plain.astype(t) for t in (bool, ">f8", "i2")],
    )
    for array in (
        read_only,
        reversed_twice,
        strided,
        np.asfortranarray(plain),
        unaligned(plain),
        *others,
    ):
        assert np.array_equal(call(array), call(plain))
    assert not np.any(call(plain[:0]))
    for wrong in (plain.astype(str), plain.astype(object), plain[..., None, None], None):
        with pytest.raises((ValueError, TypeError)):
            call(wrong)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.integers(1, 5), st.integers(1, 4), st.sampled_from([2, 4, 8]))
def test_bits_come_back_through_any_codebook_without_noise(seed, resources, users, size):
    rng = np.random.default_rng(seed)
    book = random_codebook(rng, random_graph(rng, resources, users), size)
    bits = gr_scma.random_bits(book, 21, seed=seed)
    y = gr_scma.superpose(gr_scma.encode(book, bits))
    for algorithm in ("mpa", "max-log", "max-log-16", "ml"):
        assert np.array_equal(gr_scma.Detector(book, algorithm).llrs(y, 1e-9) < 0, bits)


def test_a_name_cannot_steer_the_terminal(scma, tmp_path):
    gr_scma.Codebook(BOOK.codewords, name="[red]\x1b[2J").save(path := tmp_path / "a.json")
    for words in (("info", path), ("ber", "--codebook", path, "--ebn0", 0)):
        assert "[red]\\x1b[2J" in scma(*words).out

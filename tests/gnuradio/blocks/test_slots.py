"""The slot's blocks, held to `Slot`, `SlotChannel` and `SlotEstimator` on arrays."""

import gc
import time

import numpy as np
import pytest
from gnuradio import blocks, gr

import gr_scma
from gr_scma import Slot, SlotChannel, SlotEstimator
from support.streams import run_block, sink, source

C, F = np.complex64, np.float32
BOOK = gr_scma.load_codebook("opt-coded-uplink")
SIZE, SLOTS, PAYLOAD = "2x8", 12, 32
CODE = gr_scma.LdpcCode(BOOK, PAYLOAD, PAYLOAD / 72)
TDL = {"model": "tdl-uplink", "antennas": 2, "doppler": 300}


def words(slot, slots=SLOTS):
    return gr_scma.encode(BOOK, gr_scma.random_bits(BOOK, slots * slot.blocks))


def carried(channel, cells, n0, seed=0, first=0):
    rngs = (np.random.default_rng([seed, first + number]) for number in range(len(cells)))
    slots = [channel.apply(own[None], n0, rng=rng) for own, rng in zip(cells, rngs, strict=True)]
    return [np.concatenate(parts) for parts in zip(*slots, strict=True)]


def assert_close(flat, expected):
    """Matrix products round differently for different numbers of slots."""
    np.testing.assert_allclose(flat, np.ravel(expected), rtol=1e-4, atol=1e-4)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("uplink", [True, False])
def test_the_mapper_fills_whole_slots(uplink):
    slot = Slot(BOOK, SIZE, uplink=uplink, pilot_boost_db=2.5)
    sent = words(slot)
    (cells,) = run_block(gr_scma.slot_mapper(slot), [sent[:-1]], [C])
    np.testing.assert_array_equal(cells, slot.fill(sent)[:-1].ravel())


@pytest.mark.parametrize("most_items", [1, 5, 1000])
def test_the_channel_is_that_on_arrays_whatever_the_buffers(most_items):
    slot, options = Slot(BOOK, SIZE, pilot_boost_db=3), TDL | {"cfo": 200, "clip_db": 6}
    cells = slot.fill(words(slot))
    block = gr_scma.slot_channel(slot, ebn0_db=7, payload_bits=PAYLOAD, seed=4, **options)
    y, n0, gains = run_block(block, [cells], [C, F, C], most_items)
    expected = carried(SlotChannel(slot, **options), cells, slot.noise_variance(7, PAYLOAD), 4)
    np.testing.assert_array_equal(y, expected[0].ravel())
    np.testing.assert_array_equal(gains, expected[1].ravel())
    energy_of_a_bit = (abs(cells) ** 2).sum() / (SLOTS * BOOK.users * PAYLOAD)
    np.testing.assert_allclose(energy_of_a_bit / n0, 10**0.7, rtol=0.02)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("lmmse", TDL),
        ("perfect", TDL),
        ("robust", {"model": "tdl-downlink", "antennas": 2, "cfo": 100}),
        ("ls", {"model": "awgn"}),
        ("lmmse", {"model": "fixed-uplink", "gains": np.full((6, 4), 2j)}),
    ],
)
def test_a_decoder_after_the_estimator_has_the_llrs_of_the_arrays(method, options):
    slot = Slot(BOOK, SIZE, uplink=options["model"].endswith("uplink"))
    channel, sent = SlotChannel(slot, **options), words(slot)
    antennas, layout = channel.antennas, "per-user" if slot.uplink else "per-resource"
    air = gr_scma.slot_channel(slot, ebn0_db=3, **options)
    estimator = gr_scma.slot_estimator(slot, method, antennas=antennas)
    decoder = gr_scma.decoder(BOOK, gains=layout, antennas=antennas, output="llrs")
    top, llrs, grid = gr.top_block(), sink(decoder, 0, F), sink(estimator, 3, C)
    top.connect(source(sent), gr_scma.slot_mapper(slot), air, estimator, decoder, llrs)
    for port in range(1, 3 if method == "perfect" else 2):
        top.connect((air, port), (estimator, port))
    for port in (1, 2):
        top.connect((estimator, port), (decoder, port))
    top.connect((estimator, 3), grid)
    gc.collect()  # only the flowgraph holds the mapper
    top.run()

    n0 = slot.noise_variance(3, 2 * slot.blocks)
    y, gains = carried(channel, slot.fill(sent), n0)
    arrays = SlotEstimator(channel, method)
    assert_close(grid.data(), arrays.estimate(y, n0, gains)[0])
    expected = gr_scma.Detector(BOOK, antennas=antennas).llrs(*arrays.observe(y, n0, gains))
    np.testing.assert_allclose(llrs.data(), expected.ravel(), rtol=1e-3, atol=1e-3)


def test_the_estimator_takes_assumed_statistics_and_each_slots_n0():
    slot = Slot(BOOK, SIZE)
    channel, n0 = SlotChannel(slot, **TDL), np.repeat(F([0.1, 0.5, 0.1]), [3, 1, 8])
    y, _ = carried(channel, slot.fill(words(slot)), 0.1)
    block = gr_scma.slot_estimator(slot, antennas=2, assumed=TDL)
    *_, grid = run_block(block, [y, n0], [C, C, F, C])
    arrays = SlotEstimator(channel)
    assert_close(grid, [arrays.estimate(y[[n]], float(n0[n]))[0] for n in range(SLOTS)])


def test_an_estimator_without_statistics_says_so_and_ends(capfd):
    inputs = [np.zeros((2, 1, 8, 24), C), np.ones(2, F)]
    y, *_ = run_block(gr_scma.slot_estimator(Slot(BOOK, SIZE)), inputs, [C, C, F])
    assert len(y) == 0
    assert "Feed it from a slot_channel" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("method", "output"), [("iterative", "llrs"), ("lmmse", "soft-bits"), ("perfect", "bits")]
)
def test_the_receiver_is_receive(method, output):
    slot, rng = Slot(BOOK, SIZE), np.random.default_rng(1)
    channel, n0 = SlotChannel(slot, **TDL), F(slot.noise_variance(4, PAYLOAD))
    cells = slot.fill(gr_scma.encode(BOOK, CODE.encode(rng.integers(2, size=(4, 6, PAYLOAD)))))
    y, gains = channel.apply(cells, n0, rng=rng)
    block = gr_scma.slot_receiver(
        slot, CODE, method, assumed=TDL, antennas=2, output=output, outer_iterations=2
    )
    block.change(outer_iterations=3, iterations=2)
    inputs = [y, np.full(4, n0), gains][: 3 if method == "perfect" else 2]
    (found,) = run_block(block, inputs, [np.uint8 if output == "bits" else F])
    detector = gr_scma.Detector(BOOK, antennas=2, iterations=2)
    llrs = SlotEstimator(channel, method).receive(CODE, detector, y, n0, gains, outer_iterations=3)
    expected = {"llrs": llrs, "soft-bits": -llrs, "bits": 1 * (llrs < 0)}[output]
    assert_close(found, expected.swapaxes(1, 2))


def test_the_receiver_follows_the_encoder_to_another_codebook():
    slot, other = Slot(BOOK, SIZE), gr_scma.load_codebook("li-4x6")
    bits, counter = gr_scma.bit_source(CODE, blocks=4 * PAYLOAD), gr_scma.error_counter(CODE)
    air = gr_scma.slot_channel(slot, ebn0_db=30, antennas=4, payload_bits=PAYLOAD)
    encoder, receiver = gr_scma.encoder(BOOK), gr_scma.slot_receiver(slot, CODE, antennas=4)
    encoder.change(codebook=other, frame=slot.blocks)
    top = gr.top_block()
    top.connect(bits, gr_scma.ldpc_encoder(CODE), encoder, gr_scma.slot_mapper(slot), air, receiver)
    top.connect((air, 1), (receiver, 1))
    top.connect(receiver, (counter, 1))
    top.connect(bits, (counter, 0))
    top.run()
    assert (counter.counts().trials, counter.counts().bit_errors) == (4, 0)


class Gate(gr.sync_block):
    """Lets items through until `allowed` have passed."""

    def __init__(self, size):
        super().__init__("gate", [(np.uint8, (size,))], [(np.uint8, (size,))])
        self.allowed = 0

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), self.allowed - self.nitems_read(0))
        outputs[0][:count] = inputs[0][:count]
        time.sleep(0 if count else 0.002)
        return count


def test_changes_reach_the_estimator_on_their_own_slot_however_late_it_is():
    other = gr_scma.load_codebook("li-4x6")
    stages = [(BOOK, 0, 0, 5), (BOOK, 6, 0, 5), (BOOK, 6, 800, 2), (other, 6, 800, 2)]
    slot = Slot(BOOK, SIZE)
    encoder, mapper = gr_scma.encoder(BOOK), gr_scma.slot_mapper(slot)
    air, estimator = gr_scma.slot_channel(slot), gr_scma.slot_estimator(slot)
    before, after = Gate(12), Gate(air.output_signature().sizeof_stream_item(0))
    top, grid = gr.top_block(), sink(estimator, 3, C)
    top.connect(gr_scma.bit_source(BOOK), before, encoder, mapper, air, after, estimator)
    top.connect((air, 1), (estimator, 1))
    for port in range(3):
        size = estimator.output_signature().sizeof_stream_item(port)
        top.connect((estimator, port), blocks.null_sink(size))
    top.connect((estimator, 3), grid)
    bits = gr_scma.random_bits(BOOK, len(stages) * slot.blocks).reshape(len(stages), -1, 6, 2)
    expected = []
    top.start()
    try:
        for number, (book, boost_db, doppler, ebn0_db) in enumerate(stages):
            own = Slot(book, SIZE, pilot_boost_db=boost_db)
            encoder.change(codebook=book, frame=slot.blocks)
            mapper.change(slot=own)
            air.change(doppler=doppler, ebn0_db=ebn0_db)
            before.allowed += slot.blocks
            wait_until(lambda number=number: air.nitems_written(0) > number)
            channel, n0 = SlotChannel(own, doppler=doppler), own.noise_variance(ebn0_db, 72)
            y, _ = carried(channel, own.fill(gr_scma.encode(book, bits[number])), n0, first=number)
            expected.append(SlotEstimator(channel).estimate(y, n0)[0])
        after.allowed = len(stages)
        wait_until(lambda: grid.nitems_read(0) == len(stages))
    finally:
        top.stop()
        top.wait()
    assert_close(grid.data(), expected)


def test_a_coded_chain_realigns_after_a_pause():
    slot = Slot(BOOK, SIZE)
    bits, counter = gr_scma.bit_source(CODE), gr_scma.error_counter(CODE)
    air = gr_scma.slot_channel(slot, ebn0_db=30, antennas=4, payload_bits=PAYLOAD)
    receiver = gr_scma.slot_receiver(slot, CODE, "lmmse", antennas=4)
    top, mapper = gr.top_block(), gr_scma.slot_mapper(slot)
    top.connect(bits, gr_scma.ldpc_encoder(CODE), gr_scma.encoder(BOOK), mapper, air, receiver)
    top.connect((air, 1), (receiver, 1))
    top.connect(receiver, (counter, 1))
    top.connect(bits, (counter, 0))
    for boost_db in (0, 10, -5):
        enough = counter.counts().trials + 30
        top.start()
        wait_until(lambda enough=enough: counter.counts().trials > enough)
        mapper.change(slot=Slot(BOOK, SIZE, pilot_boost_db=boost_db))
        top.stop()
        top.wait()
    assert counter.counts().bit_errors == 0


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda s: gr_scma.slot_mapper(BOOK), "must be a Slot"),
        (lambda s: gr_scma.slot_mapper(s).change(slot=Slot(BOOK)), "not its size"),
        (lambda s: gr_scma.slot_channel(s, "awgn"), "the slot is an uplink"),
        (lambda s: gr_scma.slot_channel(s).change(antennas=2), "antennas must stay"),
        (lambda s: gr_scma.slot_channel(s, payload_bits=73), "72.* 73"),
        (lambda s: gr_scma.slot_estimator(s, "iterative"), "use slot_receiver"),
        (lambda s: gr_scma.slot_estimator(s, assumed={"doppler": -1}), "doppler"),
        (lambda s: gr_scma.slot_receiver(Slot(BOOK), CODE), "sends 432 bits"),
        (lambda s: gr_scma.slot_receiver(s, CODE, outer_iterations=1), "2 or more"),
    ],
)
def test_a_mistake_is_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake(Slot(BOOK, SIZE))

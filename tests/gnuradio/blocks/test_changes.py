"""Changes of codebook, and sweeps, in a flowgraph that runs at full speed."""

import gc
import time

import numpy as np
import pytest
from gnuradio import blocks, gr

import gr_scma
from support.streams import sink

BOOK = gr_scma.load_codebook("huawei")
CODE = gr_scma.TurboCode(BOOK, 40)


class Chain:
    def __init__(self, code=None, model="awgn", ebn0_db=30, receiver=BOOK, detector=(), **options):
        self.source, self.encoder = gr_scma.bit_source(code or BOOK), gr_scma.encoder(BOOK)
        self.channel = gr_scma.channel(
            BOOK, model, ebn0_db, rate=code.rate if code else 1, **options
        )
        gains = "none" if model == "awgn" else "per-resource"
        make, carrier = (gr_scma.turbo_receiver, code) if code else (gr_scma.decoder, receiver)
        self.decoder = make(carrier, gains=gains, **dict(detector))
        self.flowgraph = gr.top_block()
        coder = [gr_scma.turbo_encoder(code)] if code else []
        self.adder = gr_scma.superposition(BOOK)
        self.flowgraph.connect(
            self.source, *coder, self.encoder, self.adder, self.channel, self.decoder
        )
        for port in range(1, 2 if model == "awgn" else 3):
            self.flowgraph.connect((self.channel, port), (self.decoder, port))

    def end_with(self, block):
        self.flowgraph.connect(self.source, (block, 0))
        self.flowgraph.connect(self.decoder, (block, 1))
        return block

    def sweep(self, ebn0_db, **options):
        parts = self.source, self.channel, self.decoder
        return self.end_with(gr_scma.ber_sweep(*parts, ebn0_db, **options))


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.parametrize("code", [None, CODE])
def test_both_ends_change_codebook_without_one_error(code):
    chain = Chain(code)
    counter = chain.end_with(gr_scma.error_counter(code or BOOK))
    noise = sink(chain.channel, 1, np.float32)
    chain.flowgraph.connect((chain.channel, 1), noise)
    books = [
        gr_scma.load_codebook("li-4x6").with_powers([4] * 6),
        BOOK,
        gr_scma.load_codebook("dcsc"),
    ]
    detection = chain.decoder.detection
    chain.flowgraph.start(1001)
    chain.decoder = None  # the blocks follow even once their Python halves are gone
    gc.collect()
    for book in books:
        chain.encoder.change(codebook="lei-2d", frame=CODE.frame_blocks)  # and at once another
        chain.encoder.change(codebook=book, frame=CODE.frame_blocks)
        wait_for(lambda book=book: detection.book == book)
    settled = counter.counts().blocks + 40_000
    wait_for(lambda: counter.counts().blocks > settled)
    chain.flowgraph.stop()
    chain.flowgraph.wait()
    assert counter.counts().bit_errors == 0
    for book in books:  # Eb/N0 stays, whatever the scale
        assert np.float32(book.noise_variance(30, code.rate if code else 1)) in np.array(
            noise.data()
        )


def test_an_encoder_waits_for_the_next_frame():
    encoder, flowgraph, frame = gr_scma.encoder(BOOK), gr.top_block(), 1009
    tags = blocks.tag_debug(8 * 24, "", "scma_codebook")
    tags.set_display(False)
    tags.set_save_all(True)
    flowgraph.connect(gr_scma.bit_source(BOOK), encoder, tags)
    flowgraph.start(64)
    for count, name in enumerate(["dcsc", "li-4x6", "huawei"], 1):
        encoder.change(codebook=name, frame=frame)
        wait_for(lambda count=count: len(tags.current_tags()) == count)
    flowgraph.stop()
    flowgraph.wait()
    assert [tag.offset % frame for tag in tags.current_tags()] == [0, 0, 0]


def test_a_change_survives_the_loss_of_its_tag_at_a_restart():
    chain = Chain()
    chain.encoder.change(codebook="li-4x6")
    elsewhere = gr.top_block()
    bits = gr_scma.bit_source(BOOK, blocks=10)
    elsewhere.connect(bits, chain.encoder, blocks.null_sink(8 * 24))
    elsewhere.run()
    counter = chain.end_with(gr_scma.error_counter(BOOK))
    chain.flowgraph.start()
    wait_for(lambda: counter.counts().blocks)
    chain.flowgraph.stop()
    chain.flowgraph.wait()
    assert counter.counts().bit_errors == 0


def test_a_receiver_with_another_codebook_keeps_it():
    chain = Chain(receiver="dcsc")
    counter = chain.end_with(gr_scma.error_counter(BOOK))
    chain.flowgraph.start()
    for name in ("dcsc", "li-4x6"):
        chain.encoder.change(codebook=name)
        later = counter.counts().blocks + 100_000
        wait_for(lambda later=later: counter.counts().blocks > later)
    chain.flowgraph.stop()
    chain.flowgraph.wait()
    assert chain.channel.conditions().channel.codebook.name == "li-4x6"
    assert chain.decoder.detection.book.name == "dcsc"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda chain: chain.encoder.change(codebook="li-5x10"), "same shape"),
        (lambda chain: chain.channel.change(antennas=2), "ports can't change"),
        (lambda chain: chain.decoder.change(antennas=2), "antennas"),
    ],
)
def test_a_change_of_ports_is_refused(change, message):
    chain = Chain()
    with pytest.raises(ValueError, match=message):
        change(chain)
    assert chain.decoder.detection.detector.antennas == 1


def counts(curve):
    return [point.counts for point in curve.points]


@pytest.mark.parametrize(
    ("chain", "settings"),
    [
        ({}, {}),
        ({"detector": {"algorithm": "max-log"}}, {"detector": "max-log"}),
        (
            {"model": "rayleigh-downlink", "estimation_error": 0.01},
            {"channel": "rayleigh-downlink", "estimation_error": 0.01},
        ),
        (
            {"model": "rayleigh-downlink", "coherence": 50, "flat": True},
            {"channel": "rayleigh-downlink", "fading": "sfsc", "frame_bits": 100},
        ),
        (
            {"code": CODE, "model": "tdl-downlink", "coherence": CODE.frame_blocks},
            {"code": "turbo", "frame_bits": 40, "channel": "tdl-downlink"},
        ),
        (
            {"code": CODE, "detector": {"outer_iterations": 2}},
            {"code": "turbo", "frame_bits": 40, "outer_iterations": 2},
        ),
    ],
)
def test_a_sweep_has_the_simulators_counts(chain, settings):
    # Any block from a neighbouring point would show, most of all in the clean one.
    points, limits = [0, 30, 7], {"errors": 3000, "max_blocks": 50_000}
    chain = Chain(**chain)
    sweep = chain.sweep(points, **limits)
    chain.flowgraph.run()
    twin = gr_scma.simulate(BOOK, points, workers=1, **limits, **settings)
    (curve,) = sweep.curves()
    assert sweep.finished
    assert curve.link.same_as(twin.link)
    assert counts(curve) == counts(twin)


def test_a_change_during_a_sweep_starts_another_curve(tmp_path):
    chain = Chain()
    chain.flowgraph.disconnect(chain.encoder, chain.adder)
    throttle = blocks.throttle(8 * 24, 50_000)
    chain.flowgraph.connect(chain.encoder, throttle, chain.adder)
    limits = {"errors": 10**6, "max_blocks": 30_000}
    sweep = chain.sweep([2, 4, 6, 8], path=tmp_path / "curves.json", **limits)
    chain.flowgraph.start()
    wait_for(sweep.curves)
    chain.channel.change(ebn0_db=50, seed=0)  # neither changes anything
    chain.encoder.change(codebook="li-4x6")
    throttle.set_sample_rate(1e8)
    chain.flowgraph.wait()
    first, second = gr_scma.load_results(tmp_path / "curves.json")
    assert (first.name, second.name) == ("huawei", "li-4x6")
    assert counts(second) == counts(gr_scma.simulate("li-4x6", [2, 4, 6, 8], workers=1, **limits))


def test_a_sweep_loses_nothing_in_its_file(tmp_path):
    path, options = tmp_path / "curves.json", {"workers": 1, "errors": 10**6, "max_blocks": 40_000}
    stored = gr_scma.Curves(gr_scma.simulate(name, [2], **options) for name in ("dcsc", "huawei"))
    stored.save(path)
    chain = Chain()
    sweep = chain.sweep([2, 3], max_blocks=1000, path=path)
    chain.flowgraph.run()
    other, own = gr_scma.load_results(path)
    assert counts(other) == counts(stored[0])
    assert counts(own) == [*counts(stored[1]), counts(sweep.curves()[0])[1]]

    BOOK.save(path := tmp_path / "book.json")
    with pytest.raises(ValueError, match="not a results file"):
        Chain().sweep([2], path=path)


def test_a_sweep_stops_if_its_tags_miss_the_channel(capfd):
    chain = Chain()
    chain.flowgraph.disconnect(chain.encoder, chain.adder)
    chain.flowgraph.connect(chain.encoder, blocks.tag_gate(8 * 24), chain.adder)
    sweep = chain.sweep([2])
    chain.flowgraph.run()
    assert sweep.curves() == []
    assert "don't reach the channel" in "".join(capfd.readouterr())

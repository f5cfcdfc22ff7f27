import numpy as np
import pytest
from scipy.special import erfc

import gr_scma
from gr_scma._parallel.workers import local_pool
from gr_scma.link.link import Link
from gr_scma.sweep.stopping import Limits
from gr_scma.sweep.units import run_point
from support.flowgraph import Flowgraph
from support.rates import assert_ber, measure, peer_curve

QPSK = gr_scma.Codebook([[[3 + 3j, 3 - 3j, -3 + 3j, -3 - 3j]]])


def qpsk_ber(channel, ebn0_db):
    snr = 10 ** (ebn0_db / 10)
    return erfc(np.sqrt(snr)) / 2 if channel == "awgn" else (1 - np.sqrt(snr / (1 + snr))) / 2


@pytest.mark.parametrize("channel", ["awgn", "rayleigh-uplink", "rayleigh-downlink"])
@pytest.mark.parametrize("ebn0_db", [0, 4, 8])
def test_one_user_matches_the_closed_form_for_qpsk(channel, ebn0_db):
    counts = measure(Link(QPSK, channel), ebn0_db, errors=50_000, blocks=10**7)
    assert_ber(counts, qpsk_ber(channel, ebn0_db))
    with pytest.raises(AssertionError):
        assert_ber(counts, qpsk_ber(channel, ebn0_db + 0.3))


@pytest.mark.parametrize(
    ("name", "channel", "iterations"), [("awgn", "awgn", 6), ("rayleigh", "rayleigh-uplink", 4)]
)
@pytest.mark.slow
def test_aff3cts_curves_with_its_doubled_noise_variance(peers, name, channel, iterations):
    codebook = gr_scma.load_codebook(peers / "codebooks/aff3ct-cs1-huawei.cb")
    link = Link(codebook, channel, iterations=iterations)
    for ebn0_db, _, errors, _, ber in peer_curve(peers / f"curves/scma-uncoded-{name}.txt"):
        chain = Flowgraph(link, ebn0_db, 0, int(min(errors / ber, 100 / ber + 2e6) / 12))
        chain.decoder.set_noise_variance(2 * codebook.noise_variance(ebn0_db))
        if chain.frames < 2e7:
            assert_ber(chain.run(), ber, errors)


@pytest.mark.parametrize(
    ("name", "ebn0_db"), [("li-4x6", 10.3), ("lei-2d", 12.3), ("dong-awgn", 11.6), ("huawei", 13.4)]
)
@pytest.mark.slow
def test_built_in_codebooks_cross_1e_4_where_a_float64_simulation_does(name, ebn0_db):
    link = Link(gr_scma.load_codebook(name), iterations=10)
    assert measure(link, ebn0_db - 0.2, 2000).ber > 1e-4 > measure(link, ebn0_db + 0.2, 2000).ber


@pytest.mark.parametrize("channel", ["awgn", "rayleigh-uplink"])
def test_counts_ignore_workers_and_buffer_sizes(channel):
    link = Link(gr_scma.load_codebook("huawei"), channel, early_stopping=True, seed=9)
    results = []
    for workers in (1, 2, 5):
        with local_pool(workers) as pool:
            results.append(run_point(link, 12, Limits(errors=500), pool).counts)
    for most_items, buffer in ((13, 1024), (1000, 4096), (10**7, 10**5)):
        chain = Flowgraph(link, 12, 0, results[0].blocks)
        chain.flowgraph.set_max_noutput_items(most_items)
        for block in chain.stages:
            block.set_min_output_buffer(0, buffer)
        chain.flowgraph.run(most_items)
        results.append(chain.counter.counts())
    assert results[0].bit_errors >= 500
    assert len(set(results)) == 1


def test_the_chain_counts_what_the_numpy_calls_count():
    codebook = gr_scma.load_codebook("huawei")
    bits, n0 = gr_scma.random_bits(codebook, 50_001, seed=2), codebook.noise_variance(8)
    sent = gr_scma.superpose(gr_scma.encode(codebook, bits))
    y, gains = gr_scma.Channel(codebook, "rayleigh-downlink", seed=2).apply(sent, n0)
    expected = gr_scma.count_errors(bits, gr_scma.Detector(codebook).llrs(y, n0, gains) < 0)
    assert measure(Link(codebook, "rayleigh-downlink", seed=2), 8, 10**9, 50_001) == expected


def test_the_serial_schedule_with_early_stopping_loses_under_5_percent():
    codebook, short = (
        gr_scma.load_codebook("li-4x6"),
        {"schedule": "serial", "early_stopping": True},
    )
    plain, fast = (measure(Link(codebook, **o), 10, 10**9, 4 * 10**6).ber for o in ({}, short))
    assert fast == pytest.approx(plain, rel=0.05)

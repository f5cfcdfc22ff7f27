"""A slot goes through a channel's gains on the grid, with no waveform and no modem."""

import numpy as np
import pytest

import gr_scma
from gr_scma.phy.block_reader import BlockReader
from gr_scma.phy.codes.crc import Crc
from gr_scma.phy.codes.feedback import native_receiver
from gr_scma.phy.estimator import Estimator
from gr_scma.phy.grid import ResourceGrid, place_blocks
from gr_scma.phy.observation import observed

BOOK = gr_scma.load_codebook("huawei").normalized()
WIDTH, N0 = 72, 0.02
SLOT = {
    "fft_size": 128,
    "subcarriers": np.arange(WIDTH),
    "symbols": 14,
    "pilot_groups": np.array([[3], [10]]),
    "delays": np.arange(-2, 8),
    "resources": 4,
    "blocks": 216,
}


def tdl_gains(grid, rng, doppler=0):
    """(ports, antennas, symbols, subcarriers)"""
    blocks = grid.symbols * WIDTH // 4
    model = "tdl-uplink" if grid.ports > 1 else "tdl-downlink"
    channel = gr_scma.Channel(
        BOOK, model, antennas=grid.antennas, coherence=blocks, doppler=doppler
    )
    by_block = channel.apply(np.zeros((blocks, 6, 4)), 1, rng=rng)[1]
    gains = np.zeros((grid.symbols, WIDTH, grid.ports, grid.antennas), np.complex64)
    by_block = by_block.reshape(blocks, grid.ports, 4, grid.antennas)
    gains[place_blocks(blocks, 4, WIDTH)] = by_block.swapaxes(1, 2)
    return gains.transpose(2, 3, 0, 1)


def received(grid, values, gains, rng):
    """`values` has the blocks of each port that sends."""
    cells = sum(gains[port] * grid.fill(own[..., None], [port]) for port, own in values.items())
    return cells + np.sqrt(N0 / 2) * (rng.normal(size=(*cells.shape, 2)) @ [1, 1j])


def power(values):
    return np.mean(abs(values) ** 2)


@pytest.mark.parametrize(
    ("ports", "antennas", "first_subcarrier", "mapping"),
    [(1, 1, 0, "spread"), (1, 2, -36, "adjacent"), (6, 2, 0, "spread"), (6, 3, 300, "spread")],
)
def test_a_slot_is_estimated_and_decoded(ports, antennas, first_subcarrier, mapping):
    subcarriers = first_subcarrier + np.arange(WIDTH)
    grid = ResourceGrid(
        **SLOT | {"subcarriers": subcarriers}, ports=ports, antennas=antennas, mapping=mapping
    )
    rng, crc, code = np.random.default_rng(0), Crc(16), gr_scma.LdpcCode(BOOK, 144, 1 / 3)
    estimator = Estimator(grid, ports_may_be_silent=ports > 1)
    read = BlockReader(grid, ports_are_users=ports > 1)
    receiver = native_receiver(
        BOOK, gr_scma.Detector(BOOK, antennas=antennas), code._native, antennas, 8
    )
    active = np.arange(6) != 4 if ports > 1 else np.ones(6, bool)
    errors, noises = [], []
    for _ in range(20):
        words = crc.attach(rng.integers(2, size=(1, 6, 128)))
        sent = gr_scma.encode(BOOK, code.encode(words))
        senders = {user: sent[:, user] for user in np.flatnonzero(active)}
        gains = tdl_gains(grid, rng)
        cells = received(grid, senders if ports > 1 else {0: sent.sum(1)}, gains, rng)

        estimate = estimator(cells)
        assert np.array_equal(estimate.active, active[:ports])
        y, estimated = read(cells, estimate)
        true = gains[(..., *grid.data_cells)].transpose(2, 0, 3, 1)
        errors.append(power((estimated.reshape(true.shape) - true)[:, active[:ports]]))
        noises.append(estimate.noise_variance)
        given = observed(BOOK, antennas, y, estimate.noise_variance, estimated)
        llrs, passed = receiver.receive_checked(given, crc._native, active[None])
        assert np.array_equal(passed[0], active)
        assert np.array_equal(llrs[passed] < 0, words[passed])
    # A least-squares fit leaves N0 times the delays over the pilots, and LMMSE must do better.
    assert np.mean(errors) < N0 * len(grid.delays) / (2 * WIDTH / ports)
    # There are at least 20 * 71 squares in the mean, so this is 4 standard deviations.
    assert np.mean(noises) == pytest.approx(N0, rel=0.11)


def test_a_moving_channel_is_followed_beyond_the_first_and_last_pilots():
    pilots = {"symbols": 28, "pilot_groups": np.arange(1, 28, 5)[:, None]}
    grid, rng = ResourceGrid(**SLOT | pilots), np.random.default_rng(0)
    gains = tdl_gains(grid, rng, doppler=400)
    cells = received(grid, {0: np.zeros((216, 4))}, gains, rng)
    moving = Estimator(grid, ports_may_be_silent=False)(cells).moving
    steady_error = power(gains - gains.mean(2, keepdims=True))
    assert power(moving - gains) < N0 < steady_error
    assert power((moving - gains)[:, :, [0, -1]]) < N0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"blocks": 217}, "room for 216 blocks"),
        ({"ports": 13}, "more symbols in each group"),
        ({"pilot_groups": np.array([[3], [14]])}, "from 0 to 13"),
        ({"pilot_groups": np.array([3, 10])}, "2-dimensional array"),
        ({"pilot_groups": np.array([[3]])}, "at least two"),
        ({"subcarriers": np.arange(70)}, "multiple of the 4 resources"),
        ({"subcarriers": np.arange(72)[::-1]}, "rising integers"),
        ({"delays": np.array([0, 2])}, "rise by one"),
        ({"fft_size": 64}, "larger fft_size"),
        ({"antennas": 2}, r"cells must have shape \(2, 14, 72\)"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(ValueError, match=message):
        Estimator(ResourceGrid(**SLOT | change), ports_may_be_silent=False)(np.ones((1, 14, 72)))

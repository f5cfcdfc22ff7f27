import itertools

import numpy as np
import pytest

import gr_scma
from gr_scma import Codebook, design, load_codebook
from gr_scma.design.optimizer import descent, events
from gr_scma.design.optimizer.family import Family
from support.suites import slow


def independent_med(words, radius):
    """Grows all sums of the users' differences, and drops those that finished resources put
    beyond `radius`."""
    occupied = words.any(2)
    sums = np.zeros((1, words.shape[1]), complex)
    order = sorted(range(len(words)), key=lambda user: tuple(~occupied[user]))
    for done, user in enumerate(order, 1):
        own = words[user].T
        steps = np.unique((own[:, None] - own).reshape(-1, len(own.T)).round(12), axis=0)
        finished = ~occupied[order[done:]].any(0)
        grown = (sums + step for step in steps)
        sums = np.concatenate([g[(abs(g[:, finished]) ** 2).sum(1) <= radius**2] for g in grown])
    return np.sort(np.linalg.norm(sums, axis=1))[1]


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("opt-med-4x6", 1.355),
        ("opt-med-4x6-equal", 1.31),
        slow("opt-med-5x10", 1.09),
        ("opt-med-4x6-m8", 0.79),
        slow("opt-med-4x6-m16", 0.40),
        ("opt-awgn", 0),
        ("opt-downlink", 0),
        ("opt-uplink", 0),
        ("opt-balanced", 0),
    ],
)
def test_built_ins_have_their_med_and_their_recipe(name, least):
    book = load_codebook(name)
    med = design.med(book).value
    assert independent_med(book.codewords, 1.001 * med) == pytest.approx(med)
    assert (med >= least, book.energy) == (True, pytest.approx(1))
    assert book.origin["command"].startswith("scma design optimize")
    assert f"--seed {book.origin['seed']}" in book.origin["command"]
    if name.endswith("equal"):
        assert design.measure(book).powers == pytest.approx([1] * 6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "channel", "ebn0_db"),
    [
        ("opt-awgn", "awgn", 9.65),
        ("opt-downlink", "rayleigh-downlink", 20.4),
        ("opt-balanced", "awgn", 10.2),
        ("opt-balanced", "rayleigh-downlink", 20.7),
    ],
)
def test_built_ins_reach_ber_1e_4_in_time(name, channel, ebn0_db):
    assert gr_scma.simulate(name, ebn0_db, channel, iterations=10, errors=10_000, seed=5).ber < 1e-4


@pytest.mark.slow
def test_the_uplinks_built_in_is_no_worse_than_the_best_published(peers):
    ours, theirs = (
        gr_scma.simulate(book, 19.6, "rayleigh-uplink", iterations=10, errors=6000, seed=5)
        for book in ("opt-uplink", peers / "codebooks/ssd-pcb1.mat")
    )
    assert ours.ber[0] < theirs.ber_interval[0, 1]


@pytest.mark.parametrize(
    ("is_linear", "equal_powers"), [*itertools.product([True, False], repeat=2)]
)
@pytest.mark.parametrize("loss", ["med", "mpd", *descent.SLOPES])
def test_gradients_match_finite_differences(is_linear, equal_powers, loss):
    family, rng = (
        Family(design.factor_graph("3x3"), 4, equal_powers, is_linear),
        np.random.default_rng(0),
    )
    listed = events.fewest_users(family)
    vector, step = rng.standard_normal((2, 12 * len(family.basis)))

    def value(words):
        if loss == "mpd":
            return descent.mpd_penalty(family, words, 0.5)
        return listed.soft_minimum(words, 5) if loss == "med" else listed.log_bound(words, loss, 8)

    words, back = family.differentiable(vector)
    ahead, behind = (value(family.words(vector + sign * 1e-6 * step))[0] for sign in (1, -1))
    assert back(value(words)[1]) @ step == pytest.approx((ahead - behind) / 2e-6, rel=1e-4)


@pytest.mark.slow
def test_a_search_beats_the_best_published_med_and_its_command_repeats_it(scma, tmp_path):
    book = design.optimize(objective="med", restarts=6, workers=2)
    assert design.med(book).value > 1.30
    scma(*book.origin["command"].split()[1:], "--out", tmp_path / "again.json")
    assert np.allclose(load_codebook(tmp_path / "again.json").codewords, book.codewords)


@pytest.mark.slow
def test_it_improves_on_a_start_within_its_constraints():
    start = design.baseline("lds", "3x5")
    found = design.optimize(
        objective="med", start=start, equal_powers=True, least_mpd=0.4, restarts=8
    )
    metrics = design.measure(found)
    assert np.array_equal(found.graph, start.graph)
    assert metrics.med > 1.05 * design.med(start).value
    assert (metrics.mpd >= 0.4, metrics.powers) == (True, pytest.approx([1] * 5))


@pytest.mark.slow
def test_steps_on_the_decoders_errors_lower_them():
    start = design.random_linear("3x3", seed=1)
    found = design.optimize(objective="awgn", start=start, ber=1e-2, restarts=0, steps=30)
    assert gr_scma.required_ebn0(found, 1e-2).high < gr_scma.required_ebn0(start, 1e-2).low - 0.3


def test_an_mpd_out_of_reach_is_named():
    with pytest.raises(ValueError, match="least_mpd = 5 is out of reach"):
        design.optimize(
            start=Codebook(design.random_linear("3x3").codewords), least_mpd=5, restarts=2
        )

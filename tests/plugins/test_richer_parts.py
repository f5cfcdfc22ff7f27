"""Parts with settings of their own, whole grids, extras, and OFDMA with a user's code."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import gr_scma
from gr_scma import Codebook, Detector, TurboCode, exit_chart, load_results, simulate
from gr_scma.link.baselines.table import candidates
from gr_scma.link.building import make_link
from gr_scma.plugins.loading import imported
from support.rates import assert_ber

EXAMPLES = Path(__file__).parents[2] / "examples"
GRID = EXAMPLES / "own_grid.py"
BPSK = Codebook([[[1, -1]]])
Q = stats.norm.sf


@pytest.fixture(autouse=True)
def own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])


def noise(rng, variance, shape):
    return np.sqrt(variance / 2) * (rng.normal(size=(*shape, 2)) @ [1, 1j])


def counts(*arguments, blocks=4000, **settings):
    return simulate(*arguments, errors=10**9, max_blocks=blocks, **settings).points[0].counts


class Louder:
    """It keeps its setting only in another form."""

    def __init__(self, extra_db=0, remark="none"):
        self._factor = 10 ** (extra_db / 10)

    def apply(self, sent, n0, *, rng):
        return sent.sum(1) + noise(rng, self._factor * n0, sent.shape[::2]), None


def test_a_classs_own_setting_can_be_set_varied_drawn_and_resumed(tmp_path):
    options = {"errors": 5000, "out": tmp_path / "a.json"}
    simulate(BPSK, 6, Louder, vary={"extra_db": [1]}, **options)
    simulate(BPSK, 6, Louder, vary={"extra_db": [2, 3]}, **options)
    curves = load_results(options["out"])
    assert curves.labels == [f"Louder (extra db {db})" for db in (1, 2, 3)]
    for curve, db in zip(curves, (1, 2, 3), strict=True):
        assert_ber(curve.points[0].counts, Q(np.sqrt(2 * 10 ** ((6 - db) / 10))))
    axes = curves.plot(Figure().subplots())
    assert (axes.get_xlabel(), axes.lines[0].get_xdata().tolist()) == ("Extra (dB)", [1, 2, 3])
    assert simulate(BPSK, 6, Louder, extra_db=2, errors=5000).ber == curves[1].ber
    with pytest.raises(ValueError, match=r"cannot resume.*'remark': 'new'"):
        simulate(BPSK, 6, Louder, vary={"extra_db": [4]}, remark="new", **options)


def test_the_command_sets_and_varies_them(scma):
    words = ("ber", "huawei", "--channel", f"{EXAMPLES}/own_channel.py:Shadowed", "--ebn0", 9)
    varied = json.loads(scma(*words, "--vary", "spread-db=0:4:8", "--json").out)["curves"]
    assert [each["channel"]["parameters"]["spread_db"] for each in varied] == [0, 4, 8]
    printed = scma(*words, "--set", "spread_db=8").out
    assert "Shadowed (spread db 8)" in printed
    assert f"{varied[2]['points'][0]['ber']:.2e}" in printed
    assert "did you mean spread_db" in scma(*words, "--set", "spread=8", status=2).err
    assert "an option of its own, --seed" in scma(*words, "--set", "seed=8", status=2).err


def test_an_object_has_no_settings_left_to_give():
    with pytest.raises(ValueError, match="to set spread_db, give the class Shadowed as the chan"):
        simulate("huawei", 4, imported(f"{EXAMPLES}/own_channel.py:Shadowed")(), spread_db=2)


class Coloured:
    """The second of two resources has four times the noise."""

    def __init__(self, tells=True):
        self.tells = tells

    def apply(self, sent, n0, *, rng):
        variances = np.broadcast_to([0.4 * n0, 1.6 * n0], (len(sent), 2))
        y = sent.sum(1) + noise(rng, variances, variances.shape)
        return y, None, {"n0": variances} if self.tells else {}


class Combiner:
    def llrs(self, y, n0, gains=None, priors=None):
        return (4 * y.real / n0).sum(1)[:, None, None]


@pytest.mark.parametrize("detector", ["mpa", Combiner()], ids=["ours", "own"])
def test_a_channels_noise_on_each_resource_reaches_the_detector(detector):
    twice, ebn0 = Codebook([[[1, -1], [1, -1]]]), 10**0.3
    told, untold = (
        counts(twice, 3, Coloured(tells), detector=detector, blocks=400_000)
        for tells in (True, False)
    )
    assert_ber(told, Q(np.sqrt(ebn0 * (1 / 0.4 + 1 / 1.6))))
    assert_ber(untold, Q(np.sqrt(2 * ebn0)))


def test_baselines_know_that_noise_too():
    twice = Codebook([[[1, -1], [1, -1]]])
    ours, alone, bound = simulate(twice, 3, Coloured(), baseline="single-user,capacity")
    assert_ber(alone.points[0].counts, ours.ber[0], ours.points[0].counts.bit_errors)
    snr = 10 ** (bound.bound.ebn0_db[0] / 10) / 2
    assert np.log2(1 + snr / 0.4) + np.log2(1 + snr) == pytest.approx(1, abs=1e-3)


class Numbered:
    """Each fade has a sign, which only the extras tell."""

    def __init__(self, coherence):
        self.coherence = coherence

    def apply(self, sent, n0, *, rng):
        signs = rng.choice([-1, 1], len(sent) // self.coherence)
        each = signs.repeat(self.coherence)
        y = each[:, None] * (sent.sum(1) + noise(rng, n0, sent.shape[::2]))
        return y, None, {"by_fade": [*signs], "by_block": each, "length": self.coherence}


class Unsigning:
    def __init__(self, codebook):
        self.inner = Detector(codebook)

    def llrs(self, y, n0, gains=None, priors=None, *, by_fade, by_block, length):
        assert np.array_equal(np.repeat(by_fade, length), by_block)
        y *= by_block[:, None]  # in place, which must not spoil the next outer iteration
        return self.inner.llrs(y, n0, gains, priors)


@pytest.mark.parametrize("coherence", [7, 5000])
def test_a_detector_gets_whole_frames_and_their_extras(coherence):
    found = counts(BPSK, 3, Numbered(coherence), detector=Unsigning, blocks=200_000)
    assert found.ber == pytest.approx(Q(np.sqrt(2 * 10**0.3)), rel=0.06)


def test_extras_follow_the_frames_that_feedback_still_works_on():
    code = {"code": "ldpc", "frame_bits": 96, "outer_iterations": 4, "blocks": 40_000}
    own = counts("huawei", 3.5, Numbered(32), detector=Unsigning, **code)
    assert own.fer == pytest.approx(counts("huawei", 3.5, **code).fer, rel=0.25)
    chart = exit_chart("huawei", 4, Numbered(3), detector=Unsigning, code="ldpc", frame_bits=96)
    plain = exit_chart("huawei", 4, code="ldpc", frame_bits=96)
    assert chart.detector == pytest.approx(plain.detector, abs=0.02)


class Handing:
    def __init__(self, extras):
        self.extras = extras

    def apply(self, sent, n0, *, rng):
        return *Louder().apply(sent, n0, rng=rng), self.extras


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channel": Handing({"matrix": np.eye(3)})}, "matrix has 3 rows, and needs one for each"),
        ({"channel": Handing({"n0": 0})}, "n0 must be positive"),
        ({"channel": Handing({"n0": np.ones(4)})}, "n0 must have shape"),
        ({"channel": Handing({"priors": 1})}, "name of one of a detector's usual arguments"),
        ({"channel": Handing([1])}, "A dict of extras for the detector may follow"),
        ({"channel": Numbered(7), "code": "turbo"}, "must be whole fades of 7 blocks"),
        ({"detector": Unsigning}, "missing 3 required keyword-only arguments"),
    ],
)
def test_extras_that_do_not_fit_are_explained(settings, message):
    with pytest.raises(ValueError, match=message):
        simulate("huawei", 4, workers=1, **settings)


def test_the_grid_example_is_short_and_undoes_the_offset(scma):
    assert len(GRID.read_text().splitlines()) < 60
    words = ("ber", "huawei", "--ebn0", 15, "--errors", 3000, "--json")
    own = ("--channel", f"{GRID}:Leaky", "--vary", f"detector=mpa,{GRID}:Equalizer")
    mpa, equalized = json.loads(scma(*words, *own, "--set", "offset=0.3").out)["curves"]
    # The offset is a unitary map, so without it this is a plain Rayleigh downlink.
    (plain,) = json.loads(scma(*words, "--channel", "rayleigh-downlink").out)["curves"]
    assert equalized["points"][0]["ber"] == pytest.approx(plain["points"][0]["ber"], rel=0.12)
    assert mpa["points"][0]["ber"] > 10 * plain["points"][0]["ber"]


def test_a_baseline_says_that_it_lacks_the_extras():
    with pytest.warns(UserWarning, match="not its matrix or thermal_n0"):
        simulate("huawei", 9, f"{GRID}:Leaky", baseline="ofdma", max_blocks=64)


class Mine(TurboCode):
    def decode(self, llrs):
        return super().decode(llrs)


@pytest.mark.parametrize("as_class", [True, False])
def test_ofdma_gets_the_users_code_at_each_rate(tmp_path, as_class):
    options = {"baseline": "ofdma", "max_blocks": 10_000, "errors": 10**9}
    given = {"code": Mine, "frame_bits": 128} if as_class else {"code": Mine("huawei", 128)}
    links = candidates(make_link("huawei", **given), "ofdma")
    assert [each.codebook.size for each in links] == [4, 8, 16, 64]
    ours = candidates(make_link("huawei", code="turbo", frame_bits=128), "ofdma")[1]
    bits = np.random.default_rng(0).integers(2, size=(3, 6, 128))
    assert type(links[2].make_code()) is Mine
    assert np.array_equal(links[2].make_code().encode(bits), ours.make_code().encode(bits))
    assert links[2].noise_variance(3) == ours.noise_variance(3)
    for _ in range(2):
        simulate("huawei", [2, 3, 4, 5], out=tmp_path / "a.json", **given, **options)
    ((name, gain),) = load_results(tmp_path / "a.json").gains(fer=0.2).items()
    assert name.startswith("huawei over OFDMA")
    assert gain.db < 0


class Thrice:
    """A repetition code that knows only codewords of four bits."""

    frame_bits = 10

    def encode(self, bits):
        words = np.pad(np.tile(bits, 3), ((0, 0), (0, 0), (0, 2)))
        return words.reshape(len(bits), -1, 8, 4).swapaxes(1, 2).reshape(-1, bits.shape[1], 4)

    def decode(self, llrs):
        words = llrs.reshape(-1, 8, llrs.shape[1], 4).swapaxes(1, 2).reshape(-1, llrs.shape[1], 32)
        return words[..., :30].reshape(len(words), -1, 3, 10).sum(2)


def test_a_code_of_one_rate_runs_on_the_qam_of_the_same_load():
    """Two users of 4 bits on four resources, so OFDMA sends QPSK."""
    book = Codebook(
        np.random.default_rng(0).normal(size=(2, 4, 16)) * np.eye(2).repeat(2, 1)[..., None]
    )
    with pytest.warns(UserWarning, match="Thrice has one rate, so OFDMA could try only QPSK"):
        _, ofdma = simulate(book, 4, code=Thrice(), baseline="ofdma", errors=5000)
    assert_ber(ofdma.points[0].counts, Q(np.sqrt(2 * 10**0.4 * 30 / 32)))
    odd = gr_scma.design.baseline("lds", "3x4")
    with pytest.raises(ValueError, match="Give its class as the code"):
        simulate(
            Codebook(np.tile(odd.codewords, 4) * np.arange(1, 17)),
            4,
            code=Thrice(),
            baseline="ofdma",
        )

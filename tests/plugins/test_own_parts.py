import json
import subprocess
import sys
import textwrap
import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gr_scma
from gr_scma import Channel, Codebook, Detector, TurboCode, load_results, required_ebn0, simulate
from gr_scma.link import labels
from gr_scma.link.building import make_link, make_links
from gr_scma.link.link import Link
from gr_scma.phy.channels.table import CHANNELS, ChannelKind
from gr_scma.phy.codes.table import CODES, CodeKind
from support import twin
from support.flowgraph import Flowgraph
from support.rates import assert_ber
from support.streams import run_block

EXAMPLES = Path(__file__).parents[2] / "examples"
SCMA = Path(sys.executable).with_name("scma")
BOOK = gr_scma.load_codebook("huawei")
BPSK = Codebook([[[1, -1]]])
UPLINK = "rayleigh-uplink"
FEEDBACK = {"code": "turbo", "frame_bits": 64, "outer_iterations": 3}


class Twin:
    def __init__(self, codebook, iterations=6):
        self.codewords, self.iterations = codebook.codewords, iterations

    def llrs(self, y, n0, gains=None, priors=None):
        return twin.mpa(self.codewords, y, n0, gains, priors, iterations=self.iterations)


class Wrapper:
    def __init__(self):
        self.inner = Detector(BOOK)

    def llrs(self, y, n0, gains=None, priors=None):
        return self.inner.llrs(y, n0, gains, priors)


class Deaf(Detector):
    def llrs(self, y, n0, gains=None, priors=None):
        return super().llrs(y, n0, gains)


class Awgn:
    def apply(self, sent, n0, *, rng):
        noise = rng.normal(0, np.sqrt(n0 / 2), (len(sent), sent.shape[2], 2))
        return sent.sum(1) + noise.view(complex)[..., 0], None


class Repetition:
    frame_bits = 10

    def encode(self, bits):
        return np.repeat(bits.swapaxes(1, 2), 3, axis=1).reshape(-1, bits.shape[1], 1)

    def decode(self, llrs):
        return llrs.reshape(-1, 10, 3, llrs.shape[1]).sum(2).swapaxes(1, 2)


class OwnTurbo(TurboCode):
    def decode(self, llrs):
        return super().decode(llrs)


class Faulty(Wrapper):
    """Sound at first, and faulty from 6 dB on."""

    def __init__(self, fault):
        super().__init__()
        self.fault = fault

    def llrs(self, y, n0, gains=None, priors=None):
        llrs = super().llrs(y, n0, gains, priors)
        return llrs if n0 > BOOK.noise_variance(6) else self.fault(llrs)


def counts(*arguments, blocks=2000, **settings):
    return simulate(*arguments, errors=10**9, max_blocks=blocks, **settings).points[0].counts


@pytest.mark.parametrize(
    ("book", "settings"),
    [
        ("huawei", {}),
        ("huawei", {"channel": UPLINK, "antennas": 2, "estimation_error": 0.1}),
        ("huawei", {"channel": UPLINK, "fading": "sfic", **FEEDBACK}),
        ("huawei", {"channel": "rayleigh-downlink", "fading": "sfsc", "frame_bits": 50}),
        ("huawei", {"channel": UPLINK, "tiers": 2, **FEEDBACK}),
        ("lei-3d", {"channel": "polarized-rayleigh", "stokes_mapping": "printed"}),
    ],
    ids=str,
)
def test_the_array_runner_counts_what_the_flowgraph_does(book, settings):
    link = make_link(book, **settings)
    found = link.chain(3).run(25, 70).errors
    assert found == Flowgraph(link, 3, 25, 70).run()
    assert found.bit_errors > 0


@pytest.mark.parametrize("settings", [{}, FEEDBACK], ids=["uncoded", "feedback"])
def test_a_wrapped_detector_counts_what_ours_does(settings):
    ours = counts(BOOK, 5, UPLINK, **settings)
    assert counts(BOOK, 5, UPLINK, detector=Wrapper(), **settings) == ours


def test_a_class_gets_the_codebook_and_the_settings_that_it_names():
    curves = simulate(BOOK, 8, detector=Twin, vary={"iterations": [1, 3]}, max_blocks=300)
    assert curves.labels == ["1 iteration", "3 iterations"]
    for curve, iterations in zip(curves, (1, 3), strict=True):
        assert curve.points[0].counts == counts(BOOK, 8, iterations=iterations, blocks=300)


def test_our_own_objects_are_their_settings():
    objects = {
        "channel": Channel(BOOK, UPLINK, antennas=2, flat=True, seed=4),
        "detector": Detector(BOOK, "epa", 3, antennas=2),
        "code": TurboCode(BOOK, 64, 1 / 3, algorithm="log-map"),
    }
    names = {"channel": UPLINK, "antennas": 2, "fading": "fsc", "seed": 4, "detector": "epa"}
    names |= {"iterations": 3, "code": "turbo", "frame_bits": 64, "rate": 1 / 3}
    assert make_link(BOOK, **objects).same_as(make_link(BOOK, turbo_decoder="log-map", **names))


def test_our_objects_that_no_settings_describe_run_as_they_are():
    slow = counts(BPSK, 10, Channel(BPSK, UPLINK, coherence=7), blocks=700_000)
    assert slow.frame == 7
    assert_ber(slow, (1 - np.sqrt(10 / 11)) / 2)
    mismatched = Detector(BOOK.with_powers([2] * 6))
    assert counts(BOOK, 12, detector=mismatched).ber > 10 * counts(BOOK, 12).ber


def test_an_overridden_llrs_is_used_in_the_feedback_loop():
    once = counts(BOOK, 5, UPLINK, **FEEDBACK | {"outer_iterations": 1})
    assert counts(BOOK, 5, UPLINK, detector=Deaf(BOOK), **FEEDBACK) == once
    code, y = TurboCode(BOOK, 64), np.random.default_rng(0).normal(size=(64, 4))
    deaf = code.receive(Deaf(BOOK), y, 1, outer_iterations=3)
    assert np.array_equal(deaf, code.receive(Detector(BOOK), y, 1))


def test_a_channel_of_ones_own_matches_the_closed_form_whatever_the_workers(tmp_path):
    found = counts(BPSK, 4, Awgn(), blocks=300_000, workers=1)
    assert_ber(found, stats.norm.sf(np.sqrt(2 * 10**0.4)))
    counts(BPSK, 4, Awgn(), blocks=12_345, out=tmp_path / "a.json")
    assert counts(BPSK, 4, Awgn(), blocks=300_000, workers=3, out=tmp_path / "a.json") == found
    assert counts(BPSK, 4, Awgn(), blocks=300_000, seed=1) != found


def test_a_code_of_ones_own():
    # Repetition gains nothing, once the energy is counted for each information bit.
    assert_ber(
        counts(BPSK, 4, code=Repetition(), blocks=900_000), stats.norm.sf(np.sqrt(2 * 10**0.4))
    )
    own = counts(BOOK, 5, UPLINK, code=OwnTurbo(BOOK, 64), outer_iterations=3)
    assert own == counts(BOOK, 5, UPLINK, **FEEDBACK)


def test_the_required_ebn0_of_a_frame_error_rate():
    crossing = required_ebn0(BPSK, channel=Awgn(), code=Repetition(), fer=0.05, frame_errors=2000)
    expected = 10 * np.log10(stats.norm.ppf(0.95**0.1) ** 2 / 2)
    assert abs(crossing.ebn0_db - expected) < crossing.high - crossing.low < 0.2


def test_a_row_in_a_table_gives_a_python_part_a_name(monkeypatch):
    monkeypatch.setitem(CHANNELS, "plain", ChannelKind(lambda codebook: Awgn()))
    monkeypatch.setitem(CODES, "thrice", CodeKind(lambda codebook: Repetition(), {}))
    assert counts(BPSK, 4, "plain", code="thrice") == counts(BPSK, 4, Awgn(), code=Repetition())


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda llrs: 1 / 0, r"(?s)Faulty.llrs failed.*in llrs.*1 / 0.*ZeroDivisionError"),
        (lambda llrs: sys.exit(0), "SystemExit"),
        (lambda llrs: llrs[:, 0], r"must have shape \(\d+, 6, 2\), not \(\d+, 2\)"),
        (lambda llrs: llrs * np.nan, "is NaN in"),
        (lambda llrs: llrs < 0, "returned bits"),
        (lambda llrs: (llrs < 0).astype(int), "returned bits"),
        (lambda llrs: None, "must hold real numbers"),
    ],
)
@pytest.mark.parametrize("settings", [{}, FEEDBACK], ids=["uncoded", "feedback"])
def test_a_faulty_part_is_one_error_and_the_counts_are_kept(tmp_path, fault, message, settings):
    with pytest.raises(ValueError, match=message) as caught:
        simulate(
            BOOK,
            [2, 20],
            detector=Faulty(fault),
            max_blocks=2000,
            out=tmp_path / "a.json",
            workers=1,
            **settings,
        )
    assert caught.value.__cause__ is None
    for curves in (caught.value.curves, load_results(tmp_path / "a.json")):
        assert curves[0].ebn0_db.tolist() == [2]


class Lazy(Awgn):
    def apply(self, sent, n0, *, rng):
        return super().apply(sent, n0, rng=np.random.default_rng(0))


class Wrong(Awgn):
    def __init__(self, result):
        self.result = result

    def apply(self, sent, n0, *, rng):
        return self.result(super().apply(sent, n0, rng=rng)[0])


class Locked(Wrapper):
    def __init__(self):
        self.lock = threading.Lock()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channel": Wrong(lambda y: y)}, r"must return \(y, gains\)"),
        ({"channel": Wrong(lambda y: (y[:, :3], None))}, "y must have shape"),
        ({"channel": Wrong(lambda y: (y, y[:5]))}, "gains must have shape"),
        ({"channel": Wrong(lambda y: (y, y + np.inf))}, "gains is NaN or infinite"),
        ({"channel": Awgn(), "estimation_error": 0.1}, "estimation_error needs one of"),
        ({"channel": Channel(BOOK, UPLINK, coherence=99), **FEEDBACK}, "too tight"),
        ({"detector": Awgn()}, "a detector needs the method llrs"),
        ({"detector": Wrapper(), "iterations": 2}, "iterations needs one of the detectors"),
        ({"detector": Locked()}, "cannot be sent to the workers"),
        ({"detector": Detector("li-5x10")}, "different codebooks"),
        ({"code": Repetition()}, r"encode's result must have shape \(blocks, 6, 2\)"),
        ({"code": OwnTurbo(BOOK, 64), "rate": 0.3}, "leave rate out"),
        ({"detector": "no_such_module:Name"}, "no no_such_module.py is here"),
    ],
)
def test_a_part_that_does_not_fit_is_explained(settings, message):
    with pytest.raises(ValueError, match=message):
        simulate(BOOK, 4, workers=1, **settings)


def test_a_channel_that_ignores_rng_is_reported():
    with pytest.warns(UserWarning, match="doesn't take its random numbers from `rng`"):
        make_link(BOOK, channel=Lazy())


def test_a_script_resumes_until_its_part_changes_and_opening_runs_nothing(tmp_path):
    (tmp_path / "mine.py").write_text("open('imported', 'w')\nSCALE = 1\n")
    script = textwrap.dedent("""
        import sys, gr_scma, mine
        class Scaled:
            def __init__(self):
                self.inner, self.names = gr_scma.Detector("huawei"), {"a", "b", "c"}
            def llrs(self, y, n0, gains=None, priors=None):
                return self.inner.llrs(y, n0 * mine.SCALE, gains, priors)
        curve = gr_scma.simulate("huawei", int(sys.argv[1]), detector=Scaled(), out="a.json")
        print(curve.ebn0_db)
    """)

    def run(*words):
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)

    run(sys.executable, "-Bc", script, "2")
    assert run(sys.executable, "-Bc", script, "4").stdout == "[2. 4.]\n"
    (tmp_path / "mine.py").write_text("open('imported', 'w')\nSCALE = 2\n")
    assert "Scaled has changed since" in run(sys.executable, "-Bc", script, "6").stderr

    (tmp_path / "imported").unlink()
    path = tmp_path / "a.json"
    path.write_text(path.read_text().replace('"channel": "awgn"', '"channel": "mine:Awgn"'))
    assert "unknown channel" in run(SCMA, "convert", path, "a.csv").stderr
    assert not (tmp_path / "imported").exists()


def test_the_example_parts_run_through_the_command(tmp_path):
    def curves(*words):
        command = [SCMA, "ber", "huawei", "--json", "--errors", "1e9", *words]
        done = subprocess.run(command, cwd=EXAMPLES, capture_output=True, text=True, check=True)
        assert not done.stderr
        return [curve["points"][0]["ber"] for curve in json.loads(done.stdout)["curves"]]

    both = ("--vary", "detector=mpa,own_detector:Gaussian")
    shadowed = ("--channel", "own_channel.py:Shadowed", "--max-blocks", "8192")
    exact, gaussian = curves(*both, *shadowed, "--ebn0", "15", "-o", tmp_path / "a.json")
    assert 0 < 5 * exact < gaussian < 0.3
    assert load_results(tmp_path / "a.json").labels == ["mpa", "Gaussian"]
    coded = ("--code", "turbo", "--rate", "1/3", "--vary", "outer_iterations=1,6", "--ebn0", "7")
    alone, helped = curves("--detector", "own_detector:Gaussian", *shadowed, *coded)
    assert helped < alone / 10


def test_a_detector_of_ones_own_in_the_blocks():
    rng, code = np.random.default_rng(0), TurboCode(BOOK, 64)
    y, gains = (
        rng.normal(size=(640, *s, 2)).astype("f4").view("c8")[..., 0] for s in ((4,), (6, 4))
    )
    n0 = rng.uniform(1, 2, 640).astype("f4")
    block = gr_scma.decoder(BOOK, gains="per-user", output="llrs", detector=Twin(BOOK))
    (llrs,) = run_block(block, [y, gains, n0], [np.float32], 100)
    assert llrs == pytest.approx(Detector(BOOK).llrs(y, n0, gains).ravel(), abs=1e-3)
    block = gr_scma.turbo_receiver(code, 1, outer_iterations=2, output="llrs", detector=Wrapper())
    expected = code.receive(Detector(BOOK), y, 1, outer_iterations=2).swapaxes(1, 2)
    assert np.array_equal(run_block(block, [y], [np.float32])[0], expected.ravel())


@pytest.mark.parametrize("coded", [False, True])
def test_a_faulty_detector_ends_its_flowgraph_and_says_why(capfd, coded):
    make = gr_scma.turbo_receiver if coded else gr_scma.decoder
    block = make(TurboCode(BOOK, 64) if coded else BOOK, 1e-3, detector=Faulty(lambda _: 1 / 0))
    assert not len(run_block(block, [np.ones((640, 4), np.complex64)], [np.uint8])[0])
    assert "ZeroDivisionError" in "".join(capfd.readouterr())


class Forwarding:
    def __init__(self):
        self.inner = Detector(BOOK)

    def __getattr__(self, name):
        return getattr(self.inner, name)


@dataclass(slots=True)
class Louder:
    factor: int

    def apply(self, sent, n0, *, rng):
        return Awgn().apply(sent, self.factor * n0, rng=rng)


class Silent(TurboCode):
    def receive(self, detector, y, n0, gains=None, *, outer_iterations=None):
        return np.full_like(super().receive(detector, y, n0, gains), 2)


def test_a_wrapper_that_forwards_its_attributes():
    assert counts(BOOK, 5, detector=Forwarding()) == counts(BOOK, 5)


def test_a_codes_own_receive_is_used():
    assert counts(BOOK, 20, code=Silent(BOOK, 64)).ber == pytest.approx(0.5, abs=0.02)


def test_a_setting_takes_the_place_of_our_objects_own():
    vary = {"estimation_error": [0, 0.1]}
    links = make_links([BOOK], {"channel": Channel(BOOK, UPLINK)}, vary)
    assert all(map(Link.same_as, links, make_links([BOOK], {"channel": UPLINK}, vary)))
    with pytest.warns(UserWarning, match="iterations=6 takes the place of the detector's own 1"):
        assert make_link(BOOK, detector=Detector(BOOK, iterations=1), iterations=6).iterations == 6
    link = make_link(BOOK, channel=Channel(BOOK, UPLINK, coherence=9, estimation_error=0.1, seed=2))
    assert str(link).startswith("rayleigh-uplink, estimation error 0.1, coherence 9")
    assert link.seed == 2


def test_legends_show_a_parts_numbers_and_claim_nothing_for_it():
    links = make_links([BOOK], {}, {"channel": [Louder(n) for n in np.arange(1, 3)]})
    assert labels.legend(links) == ["Louder (factor 1)", "Louder (factor 2)"]
    links = make_links([BOOK], {"iterations": 9}, {"detector": ["mpa", Wrapper()]})
    assert labels.legend(links) == ["mpa, 9 iterations", "Wrapper"]
    assert labels.describe(links) == "awgn"


def test_files_of_one_name_are_two_parts_and_their_helpers_count(scma, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    (tmp_path / "late_helper.py").write_text("SIGN = 1\n")
    for sign in "+-":
        (tmp_path / sign).mkdir()
        (tmp_path / sign / "namesake.py").write_text(
            "import gr_scma\nclass D:\n    def llrs(self, y, n0, gains):\n"
            "        from late_helper import SIGN\n        print('chatter')\n"
            f"        return {sign}SIGN * gr_scma.Detector('huawei').llrs(y, n0)\n"
        )
    names = ",".join(f"{tmp_path / sign}/namesake.py:D" for sign in "+-")
    words = ("ber", "huawei", "--vary", f"detector={names}", "--ebn0", 4, "--max-blocks", 99)
    words += ("--json", "-o", tmp_path / "a.json")
    right, inverted = (c["points"][0]["ber"] for c in json.loads(scma(*words).out)["curves"])
    assert right == pytest.approx(1 - inverted)
    (tmp_path / "late_helper.py").write_text("SIGN = -1\n")
    assert "D has changed since" in scma(*words, status=2).err

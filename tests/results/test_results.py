import csv
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.special import erfcinv

import gr_scma
from gr_scma import Codebook, load_codebook, load_results, simulate
from gr_scma._util.atomic import exclusive
from gr_scma.plotting.curves import draw_curves
from gr_scma.results.table import settings_json

SAMPLE = Path(__file__).parent / "samples/version-1.json"
SCMA = Path(sys.executable).with_name("scma")
QUICK = ("ber", "--codebook", "huawei", "--ebn0", "4", "--errors", "100")
QPSK = Codebook([[[1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]]])


def counts(curve):
    return {point.ebn0_db: point.counts for point in curve.points}


def saved_blocks(path):
    with suppress(FileNotFoundError, IndexError):
        return json.loads(path.read_text())["curves"][0]["points"][0]["blocks"]
    return 0


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_resumes_to_the_same_counts(tmp_path, stop):
    out = tmp_path / "a.json"
    words = [SCMA, "ber", "--codebook", "li-5x10", "--ebn0", "12", "--errors", "1e9", "--out", out]
    with subprocess.Popen(
        [*words, "--max-blocks", "1e12"],
        stdout=subprocess.DEVNULL,
        # Tests that a shell runs in the background inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while saved_blocks(out) < 100_000 and child.poll() is None:
            time.sleep(0.05)
        child.send_signal(stop)
    assert child.returncode == (130 if stop == signal.SIGINT else -stop)
    total = saved_blocks(out) + 300_001
    subprocess.run([*words, "--max-blocks", str(total)], check=True)
    assert counts(load_results(out)[0]) == counts(
        simulate("li-5x10", 12, errors=1e9, max_blocks=total)
    )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"code": "turbo", "frame_bits": 40},
        {"channel": "fixed-uplink", "gains": np.ones((6, 4)) * 1j},
    ],
)
def test_asking_for_more_extends_a_file(tmp_path, settings):
    out = tmp_path / "a.json"
    simulate("huawei", [8], max_blocks=1234, out=out, **settings)
    simulate("huawei", [8], errors=300, out=out, **settings)
    extended = simulate("huawei", [2, 8], errors=3000, max_blocks=10**6, out=out, **settings)
    fresh = simulate("huawei", [2, 8], errors=3000, max_blocks=10**6, **settings)
    assert counts(extended) == counts(load_results(out)[0]) == counts(fresh)


def test_a_full_disk_keeps_the_last_save(scma, tmp_path):
    scma(*QUICK, "--out", out := tmp_path / "a.json")
    before = out.read_bytes()
    done = subprocess.run(
        [SCMA, *QUICK, "--ebn0", "0", "--out", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before))),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.splitlines()[-1]) == (2, f"scma: {out}: File too large")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_other_settings_are_refused_by_name(scma, tmp_path):
    scma(*QUICK, "--out", out := tmp_path / "a.json")
    before = out.read_bytes()
    Codebook(load_codebook("li-4x6").codewords, name="huawei").save(tmp_path / "fake.json")
    for words, message in (
        ((*QUICK, "--iterations", 4, "--seed", 1), "iterations is 6 there, and 4 here; seed is 0"),
        (("ber", "--codebook", "li-4x6"), "its codebooks are huawei"),
        (("ber", "--codebook", tmp_path / "fake.json"), "other codewords"),
    ):
        assert message in scma(*words, "--out", out, status=2).err
    assert "not a results file" in scma(*QUICK, "--out", tmp_path / "fake.json", status=2).err
    assert out.read_bytes() == before
    scma(*QUICK, "--codebook", "li-4x6", "--out", out)
    assert [curve.name for curve in load_results(out)] == ["huawei", "li-4x6"]


def test_a_file_of_format_version_1_still_opens_and_resumes(tmp_path):
    (curve,) = load_results(SAMPLE)
    assert (curve.link.codebook, curve.link.channel, curve.link.seed) == (
        load_codebook("huawei"),
        "rayleigh-uplink",
        7,
    )
    assert curve.ber.tolist() == [
        point["ber"] for point in json.loads(SAMPLE.read_text())["curves"][0]["points"]
    ]
    # Another instruction set may round a few decisions the other way.
    assert curve.ber == pytest.approx(
        simulate("huawei", [4, 8], "rayleigh-uplink", seed=7).ber, rel=1e-3
    )
    (out := tmp_path / "a.json").write_text(SAMPLE.read_text(), "utf-16")
    assert simulate("huawei", 6, "rayleigh-uplink", seed=7, out=out).ebn0_db.tolist() == [4, 6, 8]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4', "Upgrade"),
        ('"counts"', '"c"', "damaged"),
        ('"frame": 1', '"frame": 0', "frame must be at least 1"),
        ('"settings": {', '"settings": {{', "line 7"),
    ],
)
def test_a_damaged_file_is_explained(tmp_path, old, new, message):
    (tmp_path / "a.json").write_text(SAMPLE.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=f"a.json: .*{message}"):
        load_results(tmp_path / "a.json")


def test_exports_hold_the_same_numbers_and_no_formulas(scma, tmp_path):
    book = Codebook(QPSK.codewords, name="=1+1 $x^$")
    curve = simulate(book, [0, 2], out=tmp_path / "a.json")
    for name in ("a.csv", "a.mat"):
        scma("convert", tmp_path / "a.json", tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [(row["codebook"], float(row["ber"])) for row in rows] == [
        (f"'{book}", ber) for ber in curve.ber
    ]
    stored = loadmat(tmp_path / "a.mat", simplify_cells=True)["curves"]
    assert np.array_equal(stored["ber_interval"], curve.ber_interval)
    scma(
        "plot",
        tmp_path / "a.json",
        SAMPLE,
        "--per-user",
        "--union-bound",
        "--out",
        tmp_path / "a.svg",
    )
    assert all(
        text in (tmp_path / "a.svg").read_text() for text in ("=1+1", "seed 7", "ML union bound")
    )


def test_a_dozen_curves_differ_and_the_legend_stays_off_them():
    figure = draw_curves([simulate(QPSK, [0, 2])] * 12)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    lines, _ = axes.get_legend_handles_labels()
    assert len({(line.get_color(), line.get_marker()) for line in lines}) == 12
    assert axes.get_window_extent().x1 < axes.get_legend().get_window_extent().x0


def test_limits():
    assert simulate(QPSK, range(0, 12, 2), min_ber=1e-2).ebn0_db.tolist() == [0, 2, 4, 6]
    (point,) = simulate(QPSK, 30, max_blocks=1e12, max_seconds=0.2).points
    assert point.counts.ber == 0 < point.counts.ber_interval[1]


@pytest.mark.parametrize("ber", [0.2, 1e-3])
def test_the_required_ebn0_covers_the_closed_form(ber):
    crossing = gr_scma.required_ebn0(QPSK, ber, errors=20_000)
    four_sigma = crossing.high - crossing.low
    assert abs(crossing.ebn0_db - 20 * np.log10(erfcinv(2 * ber))) < four_sigma < 0.15


@pytest.mark.parametrize(("frames", "is_bounded"), [(15, False), (200, True)])
@pytest.mark.slow
def test_a_search_claims_no_more_than_its_frames_show(frames, is_bounded):
    # A frame of 2000 QPSK bits is lost one time in ten at this BER.
    truth = 20 * np.log10(erfcinv(2 * (1 - 0.9 ** (1 / 2000))))
    unfaded = {"channel": "rician-downlink", "k_factor_db": 60, "fading": "sfsc"}
    misses = 0
    for seed in range(12):
        found = gr_scma.required_ebn0(
            QPSK,
            fer=0.1,
            frame_bits=2000,
            max_blocks=1000 * frames,
            seed=seed,
            workers=1,
            **unfaded,
        )
        misses += not found.low < truth < found.high
        # No error in 15 frames still allows a FER of 0.2.
        assert np.isfinite(found.high) == is_bounded
    assert misses <= 2  # at 95%, more happen one time in 50


def test_an_error_floor_has_no_required_ebn0(scma, tmp_path):
    np.save(tmp_path / "a.npy", [[[1, -1]], [[1, -1]]])
    assert "not reached" in scma("ber", "--codebook", tmp_path / "a.npy", "--target-ber", 1e-3).out


@pytest.mark.parametrize("suffix", [".json", ".csv", ".mat"])
def test_codebooks_and_results_never_replace_each_other(scma, tmp_path, suffix):
    book, results = tmp_path / f"book{suffix}", tmp_path / f"results{suffix}"
    for _ in range(2):
        scma("convert", "huawei", book)
        scma(*QUICK, "--out", results)
    before = book.read_bytes(), results.read_bytes()
    assert "would be lost" in scma(*QUICK, "--out", book, status=2).err
    assert "would be lost" in scma("convert", "huawei", results, status=2).err
    assert (book.read_bytes(), results.read_bytes()) == before


def test_a_file_in_use_is_refused(tmp_path):
    with exclusive(out := tmp_path / "a.json"):
        done = subprocess.run([SCMA, *QUICK, "--out", out], capture_output=True, text=True)
    assert "another run is writing" in done.stderr
    assert not [*tmp_path.iterdir()]


def test_python_takes_the_commands_options(scma):
    printed = json.loads(scma(*QUICK, "--tiers", 2, "--json").out)
    assert (
        printed["curves"][0]["points"][0]["ber"] == simulate("huawei", 4, errors=100, tiers=2).ber
    )
    assert gr_scma.required_ebn0("huawei", 1e-9, max_blocks=1000) is None
    with pytest.raises(ValueError, match="did you mean iterations"):
        simulate("huawei", 4, iteration=3)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".mat"])
@pytest.mark.parametrize(
    "mistake", [("--target-ber", "1e3"), ("--workers", "0"), ("--ebn0", "4,999")], ids=str
)
def test_a_refused_command_touches_no_file(scma, tmp_path, suffix, mistake):
    scma("convert", SAMPLE, out := tmp_path / f"r{suffix}")
    before = out.read_bytes()
    for path in (out, tmp_path / f"new{suffix}"):
        words = ("ber", "huawei", "--channel", "rayleigh-uplink", "--seed", 7, "--out", path)
        scma(*words, *mistake, status=2)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_counts_are_replaced_only_when_asked(scma, tmp_path):
    short, long = tmp_path / "short.json", tmp_path / "long.json"
    simulate("huawei", 4, max_blocks=100, out=short)
    curve = simulate("huawei", 4, max_blocks=1000, out=long)
    before = long.read_bytes()
    assert "or give --overwrite" in scma("convert", short, long, status=2).err
    with pytest.raises(ValueError, match="would be lost"):
        simulate("huawei", 4, iterations=2).save(long)
    assert long.read_bytes() == before
    scma("convert", short, long, "--overwrite")
    assert counts(load_results(long)[0]) == counts(load_results(short)[0])
    curve.save(short)  # it has more of the same
    assert counts(load_results(short)[0]) == counts(curve)


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
def test_an_export_is_set_aside_unless_the_new_one_covers_it(scma, tmp_path, suffix):
    out = tmp_path / f"r{suffix}"
    for points in ("4", "4", "2,4"):
        assert not scma("ber", "huawei", "--ebn0", points, "-o", out).err
    assert [*tmp_path.iterdir()] == [out]
    before = out.read_bytes()
    assert f"r.old1{suffix}" in scma("ber", "huawei", "--ebn0", "2,4", "--seed", 1, "-o", out).err
    assert (tmp_path / f"r.old1{suffix}").read_bytes() == before


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
def test_an_export_that_lacks_later_settings_is_covered(scma, tmp_path, suffix, monkeypatch):
    out = tmp_path / f"r{suffix}"
    words = ("ber", "huawei", "--ebn0", 4, "--baseline", "ofdma", "--workers", 1, "-o", out)

    def as_released(link):
        settings = {name: each for name, each in settings_json(link).items() if name != "slot"}
        if link.baseline:
            settings["baseline"] = link.baseline._asdict()
            del settings["baseline"]["hopping"]
        return settings

    with monkeypatch.context() as patch:
        patch.setattr("gr_scma.results.exports.settings_json", as_released)
        scma(*words)
    assert b"hopping" not in out.read_bytes()
    assert not scma(*words).err
    assert [*tmp_path.iterdir()] == [out]


def test_old_results_with_an_estimation_error_open_but_are_not_added_to(scma, tmp_path):
    old, converted = tmp_path / "old.json", tmp_path / "converted.json"
    old.write_text(
        SAMPLE.read_text().replace('"estimation_error": 0.0', '"estimation_error": 0.03')
    )
    scma("convert", old, converted)
    for path in (old, converted):
        assert counts(load_results(path)[0]) == counts(load_results(SAMPLE)[0])
        with pytest.raises(ValueError, match="didn't count the estimation error as noise"):
            simulate("huawei", 6, "rayleigh-uplink", seed=7, estimation_error=0.03, out=path)


def test_a_file_of_format_version_2_still_opens():
    path = SAMPLE.with_name("version-2.json")
    curves, stored = load_results(path), json.loads(path.read_text())["curves"]
    assert curves.labels == ["uncoded", "turbo"]
    assert [str(curve.link.channel) for curve in curves] == ["Shadowed"] * 2
    for curve, own in zip(curves, stored, strict=True):
        # They are worked out again from the counts, and their last three digits vary with SciPy.
        for interval, point in zip(curve.fer_interval, own["points"], strict=True):
            assert interval == pytest.approx(point["fer_interval"], rel=1e-10)


def test_an_older_file_goes_on_with_the_matched_code_that_it_has(scma, tmp_path):
    out = Path(shutil.copy(SAMPLE.with_name("version-2-matched.json"), tmp_path))
    words = ("ber", "opt-coded", "--code", "ldpc", "--frame-bits", 1200, "--ebn0", 1.2, "--json")
    words += ("--errors", 1e9, "--max-blocks", 12_000, "--baseline", "capacity", "--ldpc-graph")

    def errors(printed):
        return json.loads(printed.out)["curves"][0]["points"][0]["bit_errors"]

    for _ in range(2):
        resumed = scma(*words, "matched", "-o", out)
        assert "goes on with the code that it has, --ldpc-graph matched-v1" in resumed.err
    assert errors(resumed) == errors(scma(*words, "matched-v1")) != errors(scma(*words, "matched"))
    assert load_results(out).labels == ["opt-coded", "capacity"]


def test_a_file_of_format_version_3_still_opens_and_resumes(tmp_path):
    out = Path(shutil.copy(SAMPLE.with_name("version-3.json"), tmp_path))
    stored = load_results(out)
    assert stored.labels == ["huawei", "OFDMA 8-QAM", "capacity"]
    assert not stored[1].link.baseline.hopping
    settings = {"fading": "sfic", "frame_bits": 240, "baseline": "ofdma,capacity", "out": out}
    resumed = simulate("huawei", 20, "rayleigh-uplink", **settings)
    assert [(c.points, c.bound) for c in resumed] == [(c.points, c.bound) for c in stored]


def test_a_command_says_a_warning_once_and_plainly(scma):
    words = ("ber", "opt-coded", "--code", "ldpc", "--ldpc-graph", "matched", "--frame-bits", 40)
    (line,) = scma(*words, "--ebn0", 0, 1).err.splitlines()
    assert line.startswith("scma: warning: a matched code of 40 bits")

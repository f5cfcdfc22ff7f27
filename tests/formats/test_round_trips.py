import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat

from gr_scma import Codebook, load_codebook
from support.samples import random_codebook, random_graph

SAMPLES = Path(__file__).parent / "samples"
SUFFIXES = [".json", ".mat", ".npy", ".cb", ".csv"]


@st.composite
def codebooks(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, 5)), draw(st.integers(1, 8))
    graph = np.ones(shape) if draw(st.booleans()) else random_graph(rng, *shape)
    size, projections = draw(st.sampled_from([2, 4, 8, 64])), draw(st.sampled_from([None, 2]))
    words = random_codebook(rng, graph, size, projections).codewords
    words = words.real if draw(st.booleans()) else words
    return Codebook(words * 10.0 ** draw(st.integers(-9, 9)), name=draw(st.text(max_size=9)))


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=60)
@given(codebook=codebooks())
def test_every_format_keeps_every_bit(tmp_path, suffix, codebook):
    codebook.save(path := tmp_path / f"book{suffix}")
    back = load_codebook(path)
    assert back.codewords.tobytes() == codebook.codewords.tobytes()
    assert back.name == (codebook.name if suffix in (".json", ".mat") else "book")


@pytest.mark.parametrize("suffix", [".json", ".MAT", ".npy"])
@pytest.mark.parametrize("name", ["huawei", "lei-3d"])
def test_convert_keeps_stokes_vectors_and_origins(scma, tmp_path, suffix, name):
    scma("convert", name, path := tmp_path / f"book{suffix}")
    assert load_codebook(path) == load_codebook(name)
    assert load_codebook(path).origin == ({} if suffix == ".npy" else load_codebook(name).origin)


@pytest.mark.parametrize(
    ("name", "target", "message"),
    [("lei-3d", "a.csv", "can't hold a Stokes"), ("huawei", "a.xls", "must be one of .json")],
)
def test_a_refused_conversion_leaves_the_target_alone(scma, tmp_path, name, target, message):
    (tmp_path / target).write_text("precious")
    assert message in scma("convert", name, tmp_path / target, status=2).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_other_programs_see_the_usual_layouts(tmp_path):
    codebook = load_codebook("li-5x10")
    for suffix in SUFFIXES:
        codebook.save(tmp_path / f"a{suffix}")
    words = codebook.codewords
    assert np.array_equal(np.load(tmp_path / "a.npy"), words)
    assert np.array_equal(loadmat(tmp_path / "a.mat")["CB"], words.transpose(1, 2, 0))
    assert np.array_equal(
        np.loadtxt(tmp_path / "a.cb", skiprows=1).view(complex), words.reshape(50, 4)
    )
    pairs = np.array(json.loads((tmp_path / "a.json").read_text())["codewords"])
    assert np.array_equal(pairs @ [1, 1j], words)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_of_format_version_1_still_open(suffix):
    stored = load_codebook(SAMPLES / f"version-1{suffix}")
    assert np.allclose(stored.codewords, load_codebook("huawei").codewords, atol=1e-15, rtol=0)
    assert stored.origin.get("place") == ("(C.2)" if suffix in (".json", ".mat") else None)


def test_a_stokes_file_of_format_version_1_still_opens():
    assert load_codebook(SAMPLES / "version-1-stokes.json") == load_codebook("lei-3d")


@pytest.mark.slow
def test_octave_reads_ours_and_we_read_all_that_it_saves(tmp_path):
    codebook = load_codebook("li-5x10")
    codebook.save(tmp_path / "ours.mat")
    flags = ["v6", "v7", "text", "hdf5"]
    script = "load ours.mat; CB = 2 * CB; snr = 0:2:12; users = num2cell(CB, [1 2]);"
    script += "".join(f"save -{f} a-{f}.mat CB snr; save -{f} b-{f}.mat users;" for f in flags)
    script += "printf('%.17g', imag(CB(1, 2, 3)))"
    printed = subprocess.run(
        ["octave", "--no-gui", "--norc", "--eval", script], cwd=tmp_path, capture_output=True
    ).stdout
    assert float(printed) == 2 * codebook.codewords[2, 0, 1].imag
    for name in (f"{kind}-{flag}.mat" for kind in "ab" for flag in flags):
        assert np.array_equal(load_codebook(tmp_path / name).codewords, 2 * codebook.codewords)

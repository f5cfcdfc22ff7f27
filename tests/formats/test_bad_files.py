import io
import pickle
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from gr_scma import load_codebook
from support.suites import slow_except

SAMPLES = Path(__file__).parent / "samples"
WORDS = load_codebook("huawei").codewords


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def save_v73(file):
    with h5py.File(file, "w", userblock_size=512) as hdf:
        pairs = np.ascontiguousarray(WORDS.swapaxes(1, 2)).view([("real", "f8"), ("imag", "f8")])
        hdf.create_dataset("CB", data=pairs, compression="gzip")


def save_spreadsheet(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")


def save_like_torch(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("model/data.pkl", pickle.dumps(None))


GOOD = {path.name: path.read_bytes() for path in SAMPLES.glob("version-1.*")} | {
    "packed.mat": saved(savemat, {"CB": WORDS.transpose(1, 2, 0)}, do_compression=True),
    "v73.mat": saved(save_v73),
    "a.npz": saved(np.savez_compressed, WORDS),
    "a.m": b"z = exp(1j*pi/4);\nCB(:,:,1) = [1 -1; 0 0] * z; % one\nCB(:,:,2) = [0 0; 1i -1i];"
    b"\nCB(:,:,3) = [0.5 -0.5; ...\n 2-1j*3 -2+3j];\n",
}
HUGE = {"descr": "<c16", "fortran_order": False, "shape": (10**6, 10**6, 4)}
BAD = {
    "empty.csv": (b"", "is empty"),
    "picture.mat": (b"\x89PNG\r\n\x1a\n" + bytes(200), "isn't text|damaged text"),
    "prose.txt": (b"Dear colleague,\nthe codebook follows.\n", "no table of numbers"),
    "pickle.npy": (pickle.dumps(WORDS), "pickle"),
    "objects.npy": (saved(np.save, np.array([{}, []], object)), "pickled"),
    "nan.npy": (
        saved(np.save, np.where(WORDS[0, 0, 1] == WORDS, np.nan, WORDS)),
        r"\(0, 0, 1\).*NaN",
    ),
    "nan.csv": (b"1+1i,-1-1i\nNaN,0\n", "line 2, cell 1"),
    "accounts.csv": (b"0.5,(0.5)\n0,0\n", "line 1, cell 2"),
    "huge.npy": (saved(np.lib.format.write_array_header_1_0, HUGE), "outside the limit"),
    "huge.cb": (b"1000000 1000000 4\n1 2 3 4 5 6 7 8\n", "line 1.*outside the limit"),
    "huge.m": (b"CB = zeros(1e6, 1e6, 4);", "line 1.*outside the limit"),
    "ragged.csv": (b"1i,2,3,4\n1i,2,3,4\n1i,2,3\n", "line 3 has 3 numbers"),
    "sheet.xlsx": (saved(save_spreadsheet), "as CSV"),
    "model.pt": (saved(save_like_torch), r"PyTorch.*numpy\.save"),
    "old.pth": (pickle.dumps(0x1950A86A20F9469CFC6C, 2), "PyTorch"),
    "lists.py": (b"CB = [[1j, -1j], [0, 0]]\n", r"Python.*numpy\.save"),
    "python.txt": (b"cb[:, :, 0] = np.array([[1j, -1j], [0, 0]])\n", "Python"),
    "c.txt": (b"static const float cb[2][2] = {{1.f, -1.f}, {0, 0}};\n", r"C or C\+\+.*CSV"),
    "pointer.mat": (b"version https://git-lfs.github.com/spec/v1\nsize 9\n", "git lfs pull"),
    "page.mat": (b"\n\n<!DOCTYPE html>\n<html lang='en'>", "web page"),
    "paper.pdf": (b"%PDF-1.5\n" + bytes(200), "PDF. Copy"),
    "other.json": (b'{"a": 1}', "not a codebook"),
    "deep.json": (b"[" * 100_000, "nested too deeply"),
    "newer.json": (GOOD["version-1.json"].replace(b'"version": 1', b'"version": 99'), "Upgrade"),
}


@pytest.mark.parametrize("name", BAD)
def test_the_message_names_the_file_and_the_cause(tmp_path, name):
    content, cause = BAD[name]
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=f"{name}: .*({cause})"):
        load_codebook(tmp_path / name)


@pytest.mark.parametrize("name", sorted(GOOD.keys() - {"a.m"}))
@pytest.mark.parametrize("share", [0.01, 0.3, 0.6])
def test_a_cut_file_is_refused(tmp_path, name, share):
    (path := tmp_path / name).write_bytes(GOOD[name])
    assert np.allclose(load_codebook(path).codewords, WORDS)
    path.write_bytes(GOOD[name][: int(share * len(GOOD[name]))])
    with pytest.raises(ValueError, match=name):
        load_codebook(path)


EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 4),
        st.binary(max_size=4)
        | st.text("0123456789-+.,;:ije[](){}\"' \n", max_size=4).map(str.encode),
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("name", slow_except(sorted(GOOD), "packed.mat", "version-1.json"))
def test_a_mutated_file_loads_or_gets_one_line(tmp_path, name):
    outcomes = set()

    @settings(max_examples=12 if name == "v73.mat" else 400)
    @given(edits=EDITS, overwrite=st.booleans())
    def load(edits, overwrite):
        content = bytearray(GOOD[name])
        for place, length, new in edits:
            start = int(place * len(content))
            content[start : start + (len(new) if overwrite else length)] = new
        (tmp_path / name).write_bytes(content)
        try:
            load_codebook(tmp_path / name)
        except ValueError as error:
            outcomes.add(str(error))

    load()
    assert outcomes
    assert all(name in message and "\n" not in message for message in outcomes)

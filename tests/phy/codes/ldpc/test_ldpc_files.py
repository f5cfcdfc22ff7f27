"""Parity-check matrices as other programs and people save them."""

import io
import warnings
from contextlib import suppress

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from gr_scma import LdpcCode
from support.ldpc import BPSK, alist, regular_matrix

SHIFTS, LIFTING = [[2, 0, -1, 0, -1], [-1, 3, 1, 0, 0]], 4
MATRIX = np.block(
    [[np.roll(np.eye(LIFTING, dtype=int), s, 1) * (s >= 0) for s in row] for row in SHIFTS]
)
HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def table(rows, separator=" ", cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + "\n" for row in rows)


def saved(save, *values, **options):
    save(file := io.BytesIO(), *values, **options)
    return file.getvalue()


def lists(matrix, first):
    return table(np.flatnonzero(row) + first for row in matrix)


def hdf5(matrix):
    """As MATLAB's `save -v7.3` lays a matrix out."""
    with h5py.File(content := io.BytesIO(), "w", userblock_size=512) as file:
        if sparse.issparse(matrix):
            group = file.create_group("H")
            group.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
            group["data"] = matrix.data
            group["ir"], group["jc"] = matrix.indices.astype("u8"), matrix.indptr.astype("u8")
        else:
            file["H"] = matrix.T
    return content.getvalue()


def load(folder, name, content, **options):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return LdpcCode(BPSK, graph=path, **options)


QC = "5 2 4\n\n" + table(SHIFTS)
CSV = table(MATRIX, ",")
HEADER = table([range(20)], ",", "bit{}")
PAIRS = table(np.argwhere(MATRIX), ",")
SPARSE = sparse.csc_matrix(MATRIX, dtype=float)
OCTAVE = "# Created by Octave\n# name: H\n# type: {}\n# rows: 8\n# columns: 20\n"
FILES = {
    "base.qc": QC,
    "qc.txt": QC,
    "rows-first.qc": "2 5 4\n" + table(SHIFTS),
    "dashes.qc": QC.replace("-1", "-"),
    "alist.txt": alist(MATRIX),
    "one-line.txt": alist(MATRIX).replace("\n", " "),
    "no-rows.alist": "".join(alist(MATRIX).splitlines(keepends=True)[:24]),
    "no-weights.alist": "20 8\n2 4\n" + lists(MATRIX.T, 1),
    "size-only.alist": "20 8\n" + lists(MATRIX.T, 1),
    "dense.txt": table(MATRIX),
    "transposed.txt": table(MATRIX.T),
    "sized.txt": "8 20\n" + table(MATRIX),
    "zero-row.txt": table([0 * MATRIX[0], *MATRIX]),
    "runs.txt": table(MATRIX, ""),
    "savetxt.txt": saved(np.savetxt, MATRIX, header="8 20"),
    "titled.csv": f"My code, of 2026\n\n{HEADER}{CSV}Made by a script\n".encode("utf-16"),
    "pandas.csv": table([["", *range(20)], *([i, *row] for i, row in enumerate(MATRIX))], ","),
    "german.csv": table(MATRIX, ";", "{},0"),
    "quoted.csv": table(MATRIX, ",", '"{},00"'),
    "logical.csv": table(MATRIX.astype(bool), ","),
    "script.m": "% A code\nH = [" + table(MATRIX).replace("\n", "; ...\n") + "];\n",
    "printed.txt": np.array2string(MATRIX, max_line_width=30),
    "list.json": str(MATRIX.tolist()),
    "from-0.txt": lists(MATRIX, 0),
    "from-1.txt": lists(MATRIX, 1),
    "unsorted.txt": table(np.flatnonzero(row)[::-1] for row in MATRIX),
    "pairs.csv": "row,column\n" + PAIRS,
    "sized-pairs.csv": "8,20\n" + PAIRS,
    "pairs-from-1.txt": table(np.argwhere(MATRIX) + 1),
    "octave.txt": OCTAVE.format("bool matrix ") + table(MATRIX),
    "octave-sparse.txt": OCTAVE.format(f"sparse matrix\n# nnz: {MATRIX.sum()}")
    + table([*place + 1, 1] for place in np.argwhere(MATRIX)),
    "bool.npy": saved(np.save, np.asfortranarray(MATRIX, bool)),
    "several.npz": saved(np.savez, G=1 - MATRIX, H=MATRIX, z=4),
    "dense.mat": saved(savemat, {"code": MATRIX, "ber": [[0.1, 0.2], [0.3, 0.4]], "name": "mine"}),
    "sparse.mat": saved(savemat, {"code": {"H": SPARSE, "G": SPARSE.T}}, do_compression=True),
    "logical.mat": saved(savemat, {"H": SPARSE.astype(bool)}),
    "dense-7.3.mat": hdf5(MATRIX.astype(float)),
    "sparse-7.3.mat": hdf5(SPARSE),
    **{
        f"{layout}.npz": saved(sparse.save_npz, SPARSE.asformat(layout))
        for layout in ("csr", "csc", "coo", "bsr", "dia")
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_matrix(tmp_path, name):
    code = load(tmp_path, name, FILES[name])
    assert code.graph.matrix().toarray().tolist() == MATRIX.tolist()
    assert (code.frame_bits, code.rate) == (12, 12 / 20)


def test_a_dense_matrix_may_be_larger_than_any_codebook(tmp_path):
    matrix = regular_matrix(300, 1200)
    for content in (
        saved(np.savez_compressed, matrix),
        saved(savemat, {"H": matrix}, do_compression=True),
        table(matrix, cell="{:.2f}"),  # in more than one piece
    ):
        assert np.array_equal(load(tmp_path, "large", content).graph.matrix().toarray(), matrix)
    with pytest.raises(ValueError, match="line 301 has 'x'"):
        load(tmp_path, "large", content + "1 x 1\n")


def test_the_fingerprint_that_results_hold_stays_the_same(tmp_path):
    assert load(tmp_path, "h.alist", alist(HAMMING)).graph.digest[:16] == "f948a3e1dab98cf1"


def damaged_npz(**arrays):
    whole = {"format": "csr", "shape": (2, 3), "data": [1, 1], "indices": [0, 1]}
    return saved(np.savez, **(whole | {"indptr": [0, 1, 2]} | arrays))


REFUSED = {
    "short-row.csv": (CSV[2:], "line 1 has 19 numbers, where .* needs 20"),
    "error.csv": ("#DIV/0!" + CSV[1:], "line 1 has '#DIV/0!'"),
    "missing.csv": ("row,column\n0,NaN\n" + PAIRS[4:], "line 2 has 'NaN'"),
    "slip.txt": ("O" + table(MATRIX, "")[1:], "line 1 has 'O0"),
    "hole.csv": (table([[*row[:5], "", *row[6:]] for row in MATRIX], ","), "empty cell"),
    "last-column.csv": (HEADER + table([[*row[:-1], ""] for row in MATRIX], ","), "empty cell"),
    "reversed.csv": (table([range(20, 0, -1)], ",", "b{}") + CSV, "columns out of order"),
    "one-column.csv": (table(np.argwhere(MATRIX)[:, :1]), "no known layout"),
    "fraction.txt": ("0.5" + table(MATRIX)[1:], "line 1 has '0.5'"),
    "stray.txt": ("2" + table(MATRIX)[1:], "row 1 has 2 in column 1"),
    "cut.txt": ("8 20\n" + table(MATRIX[:-1]), "size 8 by 20, but 7 rows"),
    "two.m": (f"H = [{CSV}];\nG = [{CSV}];", "line 10 has 'G'"),
    "elided.txt": (np.array2string(MATRIX, threshold=10), r"line 1 has '\.\.\.'"),
    "shifts.txt": (table(SHIFTS), "add a first line"),
    "cut.qc": ("5 2 4\n" + table(SHIFTS[:1]), "calls for 2 rows of shifts, and it has 1"),
    "long.qc": (QC + table(SHIFTS[:1]), "line 5 follows the 2 rows"),
    "negative.qc": (QC.replace("-1", "-2"), "line 3 has the shift -2"),
    "huge.qc": (QC.replace("5 2 4", "5 2 99999999"), "may have 131072 columns"),
    "page.alist": ("<!DOCTYPE html>\n<p>7 3</p>", "web page"),
    "two.mat": (saved(savemat, {"A": MATRIX, "B": MATRIX}), r"\(A, B\), it has 2"),
    "shifts.mat": (saved(savemat, {"H": SHIFTS, "G": MATRIX}), "H: it must hold only 0 and 1"),
    "pickled.npy": (saved(np.save, np.array([SPARSE, None], object)), "never loaded"),
    "outside.npz": (damaged_npz(indices=[0, 3]), "don't fit"),
    "backwards.npz": (damaged_npz(indptr=[0, 99999, 0]), "don't fit"),
    "vast.npz": (damaged_npz(shape=(2, 2**40)), "may have 131072 columns"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_damaged_or_doubtful_file_is_explained(tmp_path, name):
    content, message = REFUSED[name]
    with pytest.raises(ValueError, match=f"{name} .*{message}"):
        load(tmp_path, name, content)


@pytest.mark.parametrize("name", [name for name in FILES if "7.3" not in name])
def test_random_damage_gives_a_code_or_a_value_error(tmp_path, name):
    content, rng = FILES[name], np.random.default_rng(0)
    content = content.encode() if isinstance(content, str) else content
    refused = 0
    for _ in range(20):
        start = rng.integers(len(content))
        rest = content[start + rng.choice([0, 1, 9, len(content)]) :]
        refused += 1
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            load(tmp_path, name, content[:start] + bytes([rng.choice([*b"019 -\n\xff"])]) + rest)
            refused -= 1
    assert refused


@pytest.mark.parametrize(
    ("name", "content", "sign"),
    [
        ("my_gen_matrix.alist", alist(HAMMING), "called my_gen_matrix"),
        ("code.mat", saved(savemat, {"G": HAMMING}), "called G"),
        ("code.txt", table(np.roll(HAMMING, 3, 1)), "begins with an identity"),
    ],
    ids=["file", "variable", "form"],
)
def test_a_likely_generator_matrix_is_pointed_out(tmp_path, name, content, sign):
    with pytest.warns(UserWarning, match=f"{sign}.* n = 7, k = 4.* k = 3"):
        load(tmp_path, name, content)


@pytest.mark.filterwarnings("error")
def test_a_matrix_called_h_may_begin_with_an_identity(tmp_path):
    assert load(tmp_path, "H_7_4.txt", table(np.roll(HAMMING, 3, 1))).frame_bits == 4


def test_a_tall_matrix_that_is_a_code_either_way_round_says_which_it_became(tmp_path):
    overcomplete = np.vstack([MATRIX, *((MATRIX + np.roll(MATRIX, i, 0)) % 2 for i in (1, 2))])
    with pytest.warns(UserWarning, match="as a check, which gives n = 20, k = 12"):
        load(tmp_path, "tall.alist", alist(overcomplete))
    with pytest.warns(UserWarning, match="as a bit, which gives n = 20, k = 12"):
        load(tmp_path, "tall.alist", alist(overcomplete[:9].T))


def test_a_qc_files_pattern_punctures_whole_blocks_and_the_argument_adds_to_it(tmp_path):
    bits = np.random.default_rng(0).integers(2, size=(5, 1, 12))
    whole = LdpcCode(BPSK, graph=MATRIX).words(bits)
    code = load(tmp_path, "base.qc", QC + "\n0 1 1 1 1\n")
    assert np.array_equal(code.words(bits), whole[..., 4:])
    code = load(tmp_path, "base.qc", QC + "\n0 1 1 1 1\n", punctured=[0, 19])
    assert np.array_equal(code.words(bits), whole[..., 4:19])

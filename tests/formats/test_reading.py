"""Files as people have them."""

import csv

import numpy as np
import pytest
from scipy.io import savemat

from gr_scma import design, load_codebook

WORDS = np.round(load_codebook("huawei").codewords, 4) + 0
STACK = WORDS.transpose(1, 2, 0)
WIDE = np.hstack(WORDS)


def table(matrix, separator=",", cell="{0.real:.4f}{0.imag:+.4f}i"):
    return "".join(separator.join(map(cell.format, row)) + "\n" for row in matrix)


def script(cell="{0.real:.4f}+1j*({0.imag:.4f})", end=";...\n"):
    users = (table(user, " ", cell).replace("\n", end) for user in WORDS)
    return "".join(f"CB(:,:,{j}) = [ ... % user {j}\n{rows}];\n" for j, rows in enumerate(users, 1))


PAIRS = WORDS.reshape(24, 4).view(float)
TEXTS = {
    "plain.m": script(),
    "literals.m": script("{0.real:.4f}{0.imag:+.4f}i", "\n"),
    "program.m": f"clc; clear all;\n%{{\nCB = 1;\n%}}\nK = 4; CB = zeros(K, 4, 6);\n{script()}"
    "for snr = 0:2:8\n  ber(snr + 1) = simulate(CB, snr); % it's slow\nend\nplot(ber', 'r');\n",
    "pasted.txt": script(),
    "wide.csv": table(WIDE),
    "tall.CSV": table(WORDS.reshape(24, 4)),
    "titled.csv": "Table 2: codebooks\n\n" + table(WIDE) + "\n\n",
    "european.csv": table(WIDE, ";").replace(".", ","),
    "typeset.txt": table(WIDE, "\t").replace("-", "\N{MINUS SIGN}"),
    "blocks.txt": "".join(f"User {j}\n{table(user, '  ')}\n" for j, user in enumerate(WORDS, 1)),
    "columns.csv": "re1,im1,re2,im2,re3,im3,re4,im4\n" + table(PAIRS, ",", "{}"),
    "remarks.csv": table(WIDE).replace("\n", ",checked\n"),
    "aff3ct.cb": "6 4 4\n\n" + table(PAIRS, "  ", "{}"),
    "gray.csv": "00,01,11,10\n" + table(WORDS.reshape(24, 4)[:, [0, 1, 3, 2]]),
    "wide-gray.csv": "00,01,11,10," * 6 + "\n" + table(np.hstack(WORDS[..., [0, 1, 3, 2]])),
    "indexed-gray.csv": "user,resource,00,01,11,10\n"
    + "".join(f"{j},{k}," + table([WORDS[j, k, [0, 1, 3, 2]]]) for j, k in np.ndindex(6, 4)),
    "long.csv": "user,resource,codeword,real,imag\n"
    + "".join(
        f"{j + 1},{k + 1},{m + 1},{x.real},{x.imag}\n" for (j, k, m), x in np.ndenumerate(WORDS)
    ),
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_however_it_was_saved(tmp_path, name, encoding, newline):
    (tmp_path / name).write_text(TEXTS[name], encoding, newline=newline)
    assert np.array_equal(load_codebook(tmp_path / name).codewords, WORDS)


WORKSPACES = {
    "stack": {"CB": STACK},
    "parts": {"CB_re": STACK.real, "CB_im": STACK.imag},
    "dense": {
        "CB": WORDS[WORDS.any(2)].reshape(6, 2, 4).transpose(1, 2, 0),
        "F": 1.0 * WORDS.any(2).T,
    },
    "wide": {"CODEBOOK": WIDE},
    "users": {f"C{j}": user for j, user in enumerate(WORDS, 1)},
    "copies": {"CB": STACK, "CODEBOOK": WIDE, **{f"C{j}": u for j, u in enumerate(WORDS, 1)}},
    "clutter": {"F": WORDS.any(2).T * 1.0, "book": STACK, "ber": np.ones((3, 7)), "title": "x"},
    "structure": {"scma": {"codebook": STACK, "M": 4}},
}


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("name", WORKSPACES)
def test_matlab_workspaces(tmp_path, name, compress):
    savemat(tmp_path / "a.mat", WORKSPACES[name], do_compression=compress)
    assert np.array_equal(load_codebook(tmp_path / "a.mat").codewords, WORDS)


@pytest.mark.parametrize("array", [WORDS, STACK, np.asfortranarray(STACK), WORDS.astype(">c16")])
def test_zeros_tell_numpy_axes_apart(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    np.savez_compressed(tmp_path / "a.npz", snr=np.arange(5), codebook=array)
    for name in ("a.npy", "a.npz"):
        assert np.array_equal(load_codebook(tmp_path / name).codewords, WORDS)


def test_two_codebooks_need_a_choice(scma, tmp_path):
    savemat(path := tmp_path / "a.mat", {"old": STACK, "new": 2 * STACK})
    message = scma("info", path, status=2).err
    assert all(word in message for word in ("--variable", "old", "new"))
    scma("convert", path, tmp_path / "b.npy", "--variable", "new")
    assert np.array_equal(np.load(tmp_path / "b.npy"), 2 * WORDS)


def test_an_undecidable_layout_needs_a_choice(tmp_path):
    dense = np.random.default_rng(0).standard_normal((2, 12, 2)) @ [1, 1j]
    (path := tmp_path / "a.csv").write_text(table(dense, cell="{}"))
    with pytest.raises(ValueError, match=r"--axes.*K,JM4"):
        load_codebook(path)
    assert np.array_equal(np.hstack(load_codebook(path, axes="K,JM4").codewords), dense)


@pytest.mark.parametrize(
    "code", ["CB = normalise(CB);", "for j = 1:6\nCB(:,:,j) = CB(:,:,j) * j;\nend", "eval(text)"]
)
def test_code_that_may_change_the_codebook_is_not_ignored(tmp_path, code):
    (tmp_path / "a.m").write_text(script() + code)
    with pytest.raises(ValueError, match=r"CB: line \d+"):
        load_codebook(tmp_path / "a.m")


def test_plain_arithmetic_on_the_codebook_is_followed(tmp_path):
    (tmp_path / "a.m").write_text(script() + "E = 4; CB = CB / sqrt(E);")
    assert np.array_equal(load_codebook(tmp_path / "a.m").codewords, WORDS / 2)


def test_published_files_load_without_options(peers):
    with (peers / "codebooks.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["file"] for row in rows} == {p.name for p in (peers / "codebooks").iterdir()}
    for row in rows:
        book = load_codebook(peers / "codebooks" / row["file"])
        shape = tuple(int(row[axis]) for axis in ("users", "resources", "size"))
        assert book.codewords.shape == shape, row["file"]
        assert book.energy == pytest.approx(float(row["energy"]), abs=1e-4), row["file"]
        assert design.med(book).value == pytest.approx(float(row["med"]), abs=1e-4), row["file"]


def test_a_script_that_sets_its_codebook_twice_offers_both(tmp_path):
    (path := tmp_path / "a.m").write_text(script() + script("2*({0.real:.4f}+1j*({0.imag:.4f}))"))
    with pytest.raises(ValueError, match="CB@37"):
        load_codebook(path)
    assert np.array_equal(load_codebook(path, variable="CB@37").codewords, WORDS)


@pytest.mark.parametrize(("axis", "axes"), [(0, "PJ,K,M"), (1, "J,PK,M")])
def test_stacked_real_and_imaginary_parts_arent_taken_for_a_larger_system(tmp_path, axis, axes):
    np.save(path := tmp_path / "a.npy", np.concatenate([WORDS.real, WORDS.imag], axis))
    with pytest.raises(ValueError, match="J = 6, K = 4, M = 4, re/im"):
        load_codebook(path)
    assert np.array_equal(load_codebook(path, axes=axes).codewords, WORDS)

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import gr_scma
from gr_scma import Detector, LdpcCode
from gr_scma.phy.codes.ldpc import nr
from gr_scma.phy.codes.ldpc.graph import LdpcGraph
from support.ldpc import BPSK, alist, random_bits, regular_matrix

LIFTING_SIZES = [
    *range(2, 16),
    *range(16, 32, 2),
    *range(32, 64, 4),
    *range(64, 128, 8),
    *range(128, 256, 16),
    *range(256, 385, 32),
]
HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]


def mother_word(code, bits):
    """Of a 5G code: every bit, the punctured ones and the filler too."""
    graph = LdpcGraph(code.graph.edges, code.graph.lifting)
    word = LdpcCode(BPSK, code.frame_bits, graph=graph).words(bits)[0, 0]
    return np.insert(word, code.frame_bits, [0] * (graph.free_bits - code.frame_bits))


def unpacked(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:count]


def test_srsrans_words_are_bit_exact(peers):
    vectors = json.loads((peers.parent / "nr/nr_ldpc_vectors.json").read_text())["vectors"]
    assert len(vectors) == 12
    for vector in vectors:
        size, chosen = vector["K_prime"], {"redundancy_version": vector["rv"]}
        for block in vector["code_blocks"]:
            code = LdpcCode(
                BPSK, size, size / block["E"], base_graph=vector["base_graph"], **chosen
            )
            bits = unpacked(block["input_hex"], size).reshape(1, 1, -1)
            whole = unpacked(block["mother_word_hex"], vector["N"] + 2 * vector["Z"])
            assert code.graph.lifting == vector["Z"]
            assert np.array_equal(mother_word(code, bits), whole)
            assert np.array_equal(
                code.words(bits)[0, 0], unpacked(block["selected_hex"], block["E"])
            )


@pytest.mark.parametrize(("number", "entries", "total"), [(1, 316, 289507), (2, 197, 114902)])
def test_the_tables_are_whole(number, entries, total):
    table = nr._table(number)
    assert (len(table), table[:, 2:].sum()) == (entries, total)


@pytest.mark.parametrize("base_graph", [1, 2])
def test_every_lifting_size_gives_words_that_pass_every_check(base_graph):
    assert sorted(nr.LIFTING_SETS) == LIFTING_SIZES
    assert len(LIFTING_SIZES) == 51
    for lifting in LIFTING_SIZES:
        graph = nr.lifted(base_graph, lifting)
        code = LdpcCode(BPSK, graph=LdpcGraph(graph.edges, lifting))
        bits = random_bits(code, 3, lifting)
        words = code.words(bits)[:, 0]
        assert np.array_equal(words[:, : code.frame_bits], bits[:, 0])
        assert not (graph.matrix() @ words.T % 2).any()


@settings(max_examples=60)
@given(st.integers(12, 8448), st.floats(0.1, 0.9), st.integers(0, 3))
def test_bit_selection_follows_the_standards_loop(size, rate, version):
    code = LdpcCode(BPSK, size, rate, redundancy_version=version)
    bits, lifting = random_bits(code, 1), code.graph.lifting
    word = mother_word(code, bits).astype(int)
    assert not (code.graph.matrix() @ word % 2).any()
    word[size : code.graph.free_bits] = -1
    ring = word[2 * lifting :]
    shares = {66: (0, 17, 33, 56), 50: (0, 13, 25, 43)}[len(ring) // lifting]
    at, selected, count = shares[version] * lifting, [], code.frame_blocks
    while len(selected) < count:
        if ring[at % len(ring)] >= 0:
            selected.append(ring[at % len(ring)])
        at += 1
    assert code.words(bits)[0, 0].tolist() == selected


@pytest.mark.parametrize(
    ("size", "rate", "columns", "lifting"),
    [
        (192, 0.8, 52, 32),
        (193, 0.8, 52, 26),
        (292, 0.8, 52, 40),
        (293, 0.8, 68, 14),
        (560, 0.67, 52, 72),
        (561, 0.5, 52, 64),
        (640, 0.5, 52, 72),
        (641, 0.68, 68, 30),
        (650, 0.5, 52, 72),
        (3824, 0.5, 52, 384),
        (3825, 0.5, 68, 176),
        (3840, 0.25, 52, 384),
        (3841, 0.2, 68, 176),
        (8448, 0.5, 68, 384),
    ],
)
def test_the_base_graph_and_lifting_size_are_the_standards(size, rate, columns, lifting):
    graph = LdpcCode(BPSK, size, rate).graph
    assert (graph.columns, graph.lifting) == (columns, lifting)


def test_a_frame_sends_each_users_word():
    code = LdpcCode("huawei", 100)
    bits = random_bits(code, 40)
    sent = code.encode(bits).reshape(40, -1, 6, 2).swapaxes(1, 2).reshape(40, 6, -1)
    for own, word in zip(sent.swapaxes(0, 1), code.words(bits).swapaxes(0, 1), strict=True):
        assert sorted(own.T.tolist()) == sorted(word.T.tolist())
    assert not code.encode(0 * bits).any()


def rank(matrix):
    rows, found = [int("".join(map(str, row)), 2) for row in matrix], 0
    while any(rows):
        top = max(rows)
        rows, found = [min(row, row ^ top) for row in rows], found + 1
    return found


@settings(max_examples=150)
@given(st.integers(1, 40), st.integers(1, 40), st.floats(0.02, 0.5), st.integers(0, 10**6))
def test_any_matrix_encodes_whatever_its_rank(checks, extra, density, seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((checks, checks + extra)) < density).astype(int)
    matrix[rng.integers(checks, size=checks + extra), range(checks + extra)] = 1
    matrix[range(checks), rng.integers(checks + extra, size=checks)] = 1
    matrix = np.vstack([matrix, rng.integers(2, size=(seed % 3 * checks, checks)) @ matrix % 2])
    free = checks + extra - rank(matrix)
    code = LdpcCode(BPSK, graph=matrix)
    words = code.words(np.eye(free)[:, None])[:, 0]
    assert not (matrix @ words.T % 2).any()
    assert rank(words) == free
    if rank(matrix[:, free:]) == rank(matrix):
        assert np.array_equal(words[:, :free], np.eye(free))


def test_a_matrix_is_shortened_punctured_and_repeated():
    matrix = regular_matrix(30, 91, seed=1)
    whole = LdpcCode("huawei", graph=sparse.csc_matrix(matrix))
    assert (whole.frame_bits, whole.frame_blocks) == (61, 46)
    bits = random_bits(whole, 2)
    words = whole.words(bits)
    assert np.array_equal(words[..., 91], words[..., 0])
    assert np.array_equal(
        LdpcCode("huawei", rate=61 / 88, graph=matrix).words(bits), words[..., :88]
    )
    short = LdpcCode("huawei", 50, graph=matrix)
    assert short.frame_blocks == 40
    assert np.array_equal(short.decode(2.0 - 4 * short.encode(bits[..., :50])) < 0, bits[..., :50])


@pytest.mark.parametrize(
    "content",
    [
        alist(HAMMING).encode(),
        alist(HAMMING, padded=False).encode(),
        alist(np.transpose(HAMMING)).encode(),
        ("# Hamming\n" + alist(HAMMING)).replace("\n", " \r\n").encode("utf-8-sig"),
        alist(HAMMING).replace(" ", "\t").encode("utf-16"),
    ],
    ids=["padded", "unpadded", "rows-first", "windows", "utf-16"],
)
def test_an_alist_file_gives_its_matrix_and_is_not_needed_again(tmp_path, content):
    (path := tmp_path / "hamming.alist").write_bytes(content)
    code = LdpcCode(BPSK, graph=path)
    assert code.graph == LdpcCode(BPSK, graph=str(path)).graph
    path.unlink()
    copy = pickle.loads(pickle.dumps(code))
    assert copy.graph.matrix().toarray().tolist() == HAMMING
    assert copy.words([[[1, 0, 1, 1]]]).tolist() == [[[1, 0, 1, 1, 0, 1, 0]]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (alist(HAMMING), "", "no rows of numbers"),
        ("7 3\n", "700 3\n", "ends before"),
        ("2 3 4 7\n", "2 3", "cut short"),
        ("2 3 4 7\n", "2 3 4 7 1\n", "too many entries"),
        ("2 3 4 7\n", "2 3 4 9\n", "row 3 lists column 9, of only 7"),
        ("2 3 4 7\n", "2 3 4 4\n", "row 3 lists column 4 twice"),
        ("2 3 4 7\n", "2 3 4 6\n", "column 7 lists row 3, but that row doesn't"),
        ("2 3 4 7\n", "2 3 4 -7\n", "line 14 has '-7'"),
        ("4 4 4\n", "4 4 5\n", "add up to 12, but its rows' to 13"),
    ],
)
def test_a_damaged_alist_file_is_explained(tmp_path, old, new, message):
    (path := tmp_path / "bad.alist").write_text(alist(HAMMING).replace(old, new))
    with pytest.raises(ValueError, match=f"bad.alist .*{message}"):
        LdpcCode(BPSK, graph=path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frame_bits": 8449}, "at most 8448 bits"),
        ({"frame_bits": 3841, "base_graph": 2}, "at most 3840 bits"),
        ({"frame_bits": 0}, "frame_bits must be at least 1"),
        ({"base_graph": 3}, "base_graph must be at most 2"),
        ({"redundancy_version": 4}, "redundancy_version must be at most 3"),
        ({"rate": 1}, "rate must be at least"),
        ({"rate": 0.99}, "even without noise"),
        ({"iterations": 0}, "iterations must be at least 1"),
        ({"algorithm": "minsum"}, "did you mean min-sum"),
        ({"graph": "5g"}, "unknown LDPC graph '5g'"),
        ({"graph": "missing.alist"}, "can't read missing.alist"),
        ({"graph": HAMMING, "base_graph": 1}, "only for the graph nr"),
        ({"graph": HAMMING, "frame_bits": 5}, "from 1 to 4 information bits"),
        ({"graph": np.transpose(HAMMING)}, "7 rows and 3 columns"),
        ({"graph": [[0, 0, 0]]}, "has no ones"),
        ({"graph": [[1, 1, 0]]}, "column 2 .* is empty"),
        ({"graph": [[1, 2, 1]]}, "only 0 and 1"),
        ({"graph": [[1, 1, 1], [1]]}, "equal lengths"),
        ({"graph": [1, 1, 1]}, r"shape \(checks, bits\)"),
    ],
)
def test_bad_settings_are_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        LdpcCode(BPSK, **arguments)


def test_a_redundancy_version_that_only_encodes_says_so():
    code = LdpcCode("huawei", 1000, 0.8, redundancy_version=1)
    llrs = 2.0 - 4 * code.encode(random_bits(code, 1))
    for use in (
        lambda: code.decode(llrs),
        lambda: code.receive(Detector("huawei"), np.ones((625, 4)), 1),
        lambda: gr_scma.ldpc_decoder(code),
        lambda: gr_scma.ldpc_receiver(code, 1),
    ):
        with pytest.raises(ValueError, match="even without noise"):
            use()

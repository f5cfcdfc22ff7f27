import numpy as np
import pytest

from gr_scma import LdpcCode, TurboCode
from support import ldpc, turbo
from support.ldpc import BPSK

RESULTS = {"information": np.float32, "extrinsic": np.float32, "sources": np.uint32}
FRAMES = 5  # one more than a vector of floats holds
# A lifted graph fills the lanes with one word's checks, and a plain matrix with several words.
LDPC_CODES = {
    "graph-2": {"frame_bits": 75, "rate": 0.4},
    "graph-1": {"frame_bits": 190, "rate": 0.6, "base_graph": 1},
    "matrix": {"graph": np.c_[ldpc.regular_matrix(20, 40), np.eye(20, dtype=int)]},
}


def noisy_zeros(code, mean):
    shape = (FRAMES, code.frame_blocks)
    return np.random.default_rng(1).normal(mean, np.sqrt(2 * mean), shape).astype(np.float32)


def decode(arm, code, llrs, **options):
    """The information's LLRs, the extrinsic ones, and which bit of the word each sent bit is."""
    job = "turbo"
    if isinstance(code, LdpcCode):
        job, graph = "ldpc", code.graph
        options |= {"rows": graph.rows, "columns": graph.columns, "lifting": graph.lifting}
        options |= {"edges": np.uint32(graph.edges), "sent": np.uint32(graph.sent)}
    information, extrinsic, sources = arm(
        job, RESULTS, llrs=llrs, frame_bits=code.frame_bits, rate=code.rate, **options
    )
    return information.reshape(FRAMES, -1), extrinsic.reshape(FRAMES, -1), sources


@pytest.mark.parametrize("exact", [True, False], ids=["log-map", "max-log"])
def test_turbo_matches_the_twin(arm, exact):
    size, index = 64, np.arange(64)
    order = (7 * index + 16 * index**2) % size  # TS 36.212, table 5.1.3-3
    code = TurboCode(BPSK, size, 0.4)
    llrs = noisy_zeros(code, 1)
    information, extrinsic, sources = decode(arm, code, llrs, iterations=2, log_map=exact)
    for frame in range(FRAMES):
        word = np.bincount(sources, llrs[frame], 3 * size + 12)
        added = turbo.extrinsic(word, order, 2, exact)
        assert information[frame] == pytest.approx((word + added)[: 3 * size : 3], abs=1e-3)
        assert extrinsic[frame] == pytest.approx(added[sources], abs=1e-3)


def ldpc_twin(code, sources, llrs, rule):
    word = np.bincount(sources, llrs, code.graph.word_bits)
    word[code.frame_bits : code.graph.free_bits] = 1000  # filler
    if rule is ldpc.min_sum:
        word = np.rint(4 * word) / 4
    return ldpc.LayeredTwin(code.graph.matrix(), rule).beliefs(word, 3)


@pytest.mark.parametrize("name", LDPC_CODES)
def test_sum_product_matches_the_twin(arm, name):
    code = LdpcCode(BPSK, **LDPC_CODES[name])
    llrs = noisy_zeros(code, 4 * code.rate)
    information, extrinsic, sources = decode(arm, code, llrs, iterations=3)
    for frame in (0, -1):
        beliefs = ldpc_twin(code, sources, llrs[frame], ldpc.sum_product)
        assert information[frame] == pytest.approx(beliefs[: code.frame_bits], abs=1e-3)
        assert extrinsic[frame] == pytest.approx(beliefs[sources] - llrs[frame], abs=1e-3)


@pytest.mark.parametrize("name", LDPC_CODES)
def test_min_sum_equals_the_twin(arm, name):
    code = LdpcCode(BPSK, **LDPC_CODES[name])
    llrs = noisy_zeros(code, 4 * code.rate)
    information, _, sources = decode(arm, code, llrs, iterations=3, min_sum=True)
    for frame in (0, -1):
        beliefs = ldpc_twin(code, sources, llrs[frame], ldpc.min_sum)[: code.frame_bits]
        assert abs(beliefs).max() < 127 / 4  # the twin doesn't saturate
        assert np.array_equal(information[frame], beliefs)


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (TurboCode, {"log_map": False}),
        (TurboCode, {"log_map": True}),
        (LdpcCode, {"min_sum": False}),
        (LdpcCode, {"min_sum": True}),
    ],
)
def test_words_come_back_through_noise_nan_and_infinity(arm, make, options):
    code = make(BPSK, 512, 0.5)
    bits = ldpc.random_bits(code, FRAMES)
    signs = 1 - 2 * code.encode(bits).reshape(FRAMES, -1).astype(np.float32)
    llrs = noisy_zeros(code, 4.5)
    llrs[:, ::50], llrs[:, 1::50] = np.nan, np.inf
    information, extrinsic, _ = decode(
        arm, code, signs * llrs, iterations=20, early_stopping=True, **options
    )
    assert np.array_equal(information < 0, bits[:, 0])
    assert np.isfinite(extrinsic).all()

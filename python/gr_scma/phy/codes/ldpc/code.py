"""LDPC codes on SCMA blocks."""

import math
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .... import _native
from ...._util import checks
from ...._util.checks import Array
from ....codebook import CodebookLike, load_codebook
from ..framed import FramedCode
from .files import read_graph
from .graph import LdpcGraph, whole_word
from .table import GRAPHS, USUAL_BUDGET

GraphLike = str | os.PathLike[str] | LdpcGraph | ArrayLike

LDPC_ALGORITHMS = {"sum-product": False, "min-sum": True}
# One message along one edge, in a detector's hypothesis updates.
EDGE_COSTS = {"sum-product": 4.0, "min-sum": 0.25}
DEFAULT_FRAME_BITS, DEFAULT_RATE = 1024, 0.5


class LdpcCode(FramedCode):
    """A low-density parity-check (LDPC) code, which adds bits so that errors can be corrected.

    A *frame* is one word of the code for each user. Each word is cut or repeated to the rate,
    shuffled, and laid on SCMA blocks. There is no checksum (CRC) and no scrambling. `receive`
    detects and decodes jointly: the decoder keeps its messages while the detector runs between its
    iterations. docs/ldpc.md has more.

    Args:
        codebook: a `Codebook`, a built-in name or a file.
        frame_bits: information bits in a word: up to 8448 with `nr`, and 1024 unless given. A
            matrix has its own number, and fewer shorten it.
        rate: information bits over transmitted bits, from 0.01 to about 0.95, and 1/2 unless given.
            It is rounded to fill whole blocks. A matrix has its own; a higher one leaves out its
            last bits, and a lower one repeats.
        graph: which code: `nr` for 5G's (3GPP TS 38.212); `matched` for one that is designed for
            the codebook, at rate 1/3, 1/2 or 3/4; a parity-check matrix of zeros and ones,
            (checks, bits); or a file of one: .alist, .qc, .mat, .npz, .npy or text. Words too short
            for a good matched code get 5G's, with a warning. `matched-v1` is the matched code's
            plain lifting, whose error floor grows with the word.
        punctured: the columns of a matrix that are never sent, counting from 0: (columns,), such
            as `range(16)`. They add to those that a .qc file marks.
        base_graph: which of 5G's two codes, 1 or 2. By default it is chosen as the standard does.
        redundancy_version: of `nr`, 0 to 3: where in the word the sent bits start. At a high rate,
            1 to 3 may encode but hold too little to decode.
        algorithm: the decoder: exact `sum-product`, or the faster `min-sum` in 8 bits.
        iterations: the most that the decoder makes in all. The outer iterations of `receive` share
            them evenly, and each has at least one. With `nr` or a matrix, the defaults are 64, and
            16 outer iterations. With a matched code they are 160 and 40.
        early_stopping: stop a word once it passes every parity check.
        across_users: deal each word out to all users, so that the weakest doesn't set the error
            rate. Otherwise each user sends its own.
        ordered_bits: put the information on the first bit of each codeword, as 5G does for QAM,
            where that bit is the safest. Otherwise bits are spread at random.

    >>> import numpy as np
    >>> code = LdpcCode("li-4x6", frame_bits=100, rate=1 / 2)
    >>> coded = code.encode(np.ones((3, 6, 100)))
    >>> coded.shape
    (300, 6, 2)
    >>> bool((code.decode(2.0 - 4 * coded) < 0).all())
    True
    """

    def __init__(
        self,
        codebook: CodebookLike,
        frame_bits: int | None = None,
        rate: float | None = None,
        *,
        graph: GraphLike = "nr",
        punctured: ArrayLike | None = None,
        base_graph: int | None = None,
        redundancy_version: int = 0,
        algorithm: str = "sum-product",
        iterations: int | None = None,
        early_stopping: bool = True,
        across_users: bool = False,
        ordered_bits: bool = False,
    ) -> None:
        book = load_codebook(codebook)
        if frame_bits is not None:
            frame_bits = checks.integer("frame_bits", frame_bits, 1, 2**31 - 1)
        if rate is not None:
            rate = checks.finite("the code rate", rate)
        chosen = {}
        if base_graph is not None:
            chosen["base_graph"] = base_graph
        if redundancy_version != 0:
            chosen["redundancy_version"] = redundancy_version

        if is_named(graph):
            if punctured is not None and np.size(punctured):
                raise ValueError(f"punctured is only for a matrix of your own, not for {graph!s}")
            family = GRAPHS[str(graph)]
            _refuse_others(chosen, family.options)
            frame_bits = DEFAULT_FRAME_BITS if frame_bits is None else frame_bits
            rate = DEFAULT_RATE if rate is None else rate
            lifted, budget = family.make(book, frame_bits, rate, **chosen), family.budget
        else:
            _refuse_others(chosen, ())
            lifted, budget = own_graph(graph, punctured), USUAL_BUDGET
            graph = lifted  # a copy of this code must not need the file
            frame_bits = lifted.dimension if frame_bits is None else frame_bits
            if rate is None:
                rate = _whole_word_rate(lifted, frame_bits, book.bits_per_codeword)

        if iterations is None:
            iterations = budget.iterations
        iterations = checks.integer("LDPC iterations", iterations, 1, 1000)
        self._graph = lifted
        self._outer_iterations = min(budget.outer_iterations, iterations)
        super().__init__(
            book,
            graph=graph,
            base_graph=base_graph,
            redundancy_version=redundancy_version,
            frame_bits=frame_bits,
            rate=rate,
            across_users=bool(across_users),
            ordered_bits=bool(ordered_bits),
            algorithm=algorithm,
            iterations=iterations,
            early_stopping=bool(early_stopping),
        )
        if redundancy_version == 0:
            self._native.require_decodable()

    def _make_native(self, **options: Any) -> _native.FrameCode:
        chosen = _native.LdpcOptions(
            options["rate"],
            options["across_users"],
            options["iterations"],
            checks.choose("LDPC decoder", options["algorithm"], LDPC_ALGORITHMS),
            options["early_stopping"],
            options["ordered_bits"],
        )
        word = _native_word(self._graph, options["frame_bits"])
        return _native.LdpcCode(*self._block, word, chosen)

    def _cost(self, outer_iterations: int) -> int:
        assert isinstance(self._native, _native.LdpcCode)
        iterations = max(self.iterations, outer_iterations)
        messages = self.codebook.users * self._native.decoded_edges * iterations
        return math.ceil(messages * EDGE_COSTS[self._options["algorithm"]])

    @property
    def graph(self) -> LdpcGraph:
        """The code's graph, whose `matrix()` is the sparse (checks, bits) parity-check matrix.

        That is the whole word's, before any bit is left out.
        """
        return self._graph

    @property
    def iterations(self) -> int:
        """The most that the decoder makes, over all outer iterations."""
        return int(self._options["iterations"])

    @property
    def outer_iterations(self) -> int:
        """The most rounds of detecting and decoding that `receive` makes by default."""
        return self._outer_iterations

    def words(self, bits: ArrayLike) -> Array:
        """Encodes without shuffling, to compare with the standard or with another encoder.

        Args:
            bits: the information, as zeros and ones: (frames, J, frame_bits).

        Returns:
            The bits that each word sends: uint8, (frames, J, frame_blocks·log2 M).
        """
        users = self.codebook.users
        bits = checks.binary("bits", bits, ("frames", users, self.frame_bits))
        sent = self.frame_blocks * self.codebook.bits_per_codeword
        word = _native_word(self.graph, self.frame_bits)
        return word.sent_words(bits.reshape(-1, self.frame_bits), sent).reshape(-1, users, sent)


def is_named(graph: object) -> bool:
    return isinstance(graph, str) and graph in GRAPHS


def own_graph(graph: GraphLike, punctured: ArrayLike | None = None) -> LdpcGraph:
    """Any graph that isn't given by a family's name."""
    own = _as_graph(graph)
    if punctured is not None:
        own = own.without(punctured)
    if not own.dimension:
        raise ValueError(
            f"the parity-check matrix has {own.rows * own.lifting} rows and {own.word_bits} "
            f"columns, and rank {own.rank}, which leaves no bit for information. It needs a row "
            "for each check, and a column for each bit"
        )
    return own


def _as_graph(graph: GraphLike) -> LdpcGraph:
    if isinstance(graph, LdpcGraph):
        return graph
    if not isinstance(graph, str | os.PathLike):
        return LdpcGraph.from_matrix(graph)
    if isinstance(graph, str) and graph.isalnum() and not Path(graph).exists():
        names = ", ".join(GRAPHS)
        raise ValueError(f"unknown LDPC graph {graph!r}. Give a matrix's file, or one of: {names}")
    return read_graph(graph)


def _refuse_others(chosen: dict[str, int], allowed: tuple[str, ...]) -> None:
    for name in chosen:
        if name not in allowed:
            raise ValueError(f"{name} is only for the graph nr")


def _whole_word_rate(graph: LdpcGraph, frame_bits: int, bits_per_codeword: int) -> float:
    """The highest rate that sends every bit."""
    if (sent := _native_word(graph, frame_bits).buffer_bits) <= frame_bits:
        raise ValueError(
            f"puncturing leaves {sent} bits to send, for {frame_bits} bits of information. "
            "Puncture fewer columns"
        )
    blocks = math.ceil(sent / bits_per_codeword)
    return frame_bits / (blocks * bits_per_codeword)


@lru_cache(maxsize=8)
def _native_word(graph: LdpcGraph, frame_bits: int) -> _native.LdpcWord:
    return _native.LdpcWord(whole_word(graph), frame_bits)

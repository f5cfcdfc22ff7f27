"""The table of built-in codebooks."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ..checks import Array
from . import printed
from .model import Codebook

CITATIONS = {
    "dong": "Dong et al. 2018, An Efficient SCMA Codebook Optimization Algorithm Based on "
    "Mutual Information Maximization",
    "lei": "Lei et al. 2022, A Novel Scheme for the Construction of the SCMA Codebook, "
    "doi:10.1109/ACCESS.2022.3207898",
    "li": "Li et al. 2022, Design of Power-Imbalanced SCMA Codebook",
}


class Printed(NamedTuple):
    codewords: Callable[[], Array]
    paper: str
    place: str
    summary: str


PRINTED = {
    "huawei": Printed(
        printed.huawei, "dong", "(C.2)", "Huawei's 2015 codebook, the usual baseline"
    ),
    "li-4x6": Printed(printed.li_4x6, "li", "appendix A", "power-imbalanced Star-QAM"),
    "li-5x10": Printed(printed.li_5x10, "li", "appendix B", "power-imbalanced Star-QAM"),
    "lei-2d": Printed(printed.lei_2d, "lei", "appendix I", "rotated QPSK for the downlink"),
    "lei-3d": Printed(
        printed.lei_3d, "lei", "appendix II", "rotated tetrahedra, for two polarizations"
    ),
    "dong-awgn": Printed(printed.dong_awgn, "dong", "(C.1)", "mutual information, AWGN at 10 dB"),
    "dong-fixed": Printed(
        printed.dong_fixed, "dong", "(B.2)", "mutual information, on Dong's fixed channel"
    ),
}

NAMES = tuple(PRINTED)


@cache
def builtin(name: str) -> Codebook:
    entry = PRINTED[name]
    origin = {
        "method": "printed",
        "summary": entry.summary,
        "citation": CITATIONS[entry.paper],
        "place": entry.place,
    }
    return Codebook(entry.codewords(), name=name, origin=origin)

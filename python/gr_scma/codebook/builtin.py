"""The table of built-in codebooks."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .. import formats
from .._util.checks import Array
from . import printed
from .model import Codebook

CITATIONS = {
    "chege": "Chege et al. 2023, Codebook Design for PD-SCMA NOMA Systems, "
    "doi:10.1109/ACCESS.2023.3242697",
    "hou": "Hou et al. 2021, SCMA Codebook Design Based on Decomposition of the Superposed "
    "Constellation for AWGN Channel, doi:10.3390/electronics10172112",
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

# Files in data/, each as `scma design` wrote it.
DESIGNED = {
    "opt-balanced": "recommended without a code: good in AWGN and in fading",
    "opt-coded": "recommended with a matched code and feedback, in AWGN and on the downlink",
    "opt-coded-uplink": "recommended with a code on the uplink",
    "opt-coded-one-pass": "recommended with a code and no feedback, in AWGN and on the downlink",
    "opt-awgn": "least Eb/N0 in AWGN; bad in fading",
    "opt-downlink": "least Eb/N0 in downlink Rayleigh fading",
    "opt-uplink": "least Eb/N0 in uplink Rayleigh fading",
    "opt-med-4x6": "largest MED; bad in fading",
    "opt-med-4x6-equal": "largest MED at equal powers; bad in fading",
    "opt-med-5x10": "largest MED; bad in fading",
    "opt-med-4x6-m8": "largest MED; bad in fading",
    "opt-med-4x6-m16": "largest MED; bad in fading",
    "dcsc": "a 64-QAM split among each resource's users",
    "s-dcsc": "DCSC on an irregular graph; fast, but diversity 1",
    "block-code": "Reed-Solomon words on 3 projections",
}

NAMES = (*PRINTED, *DESIGNED)


@cache
def builtin(name: str) -> Codebook:
    if name in DESIGNED:
        stored = formats.read(Path(__file__).with_name("data") / f"{name}.json")
        return Codebook(
            stored.codewords, name=name, origin=stored.origin | {"summary": DESIGNED[name]}
        )
    entry = PRINTED[name]
    origin = {
        "method": "printed",
        "summary": entry.summary,
        "citation": CITATIONS[entry.paper],
        "place": entry.place,
    }
    return Codebook(entry.codewords(), name=name, origin=origin)

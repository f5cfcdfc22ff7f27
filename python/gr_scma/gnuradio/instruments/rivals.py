"""OFDMA as SCMA's rival in a flowgraph: the simulator's code for it, and what would weaken it."""

from typing import Any

from ...codebook import Codebook, CodebookLike, load_codebook
from ...link.baselines.qam import CODED_QAM_BITS, QAM_NAMES, ofdma_codebook
from ...link.baselines.table import candidates
from ...link.building import make_link
from ...link.settings import FEW_FADES
from ...phy.channels.channel import Channel
from ...phy.codes.framed import FramedCode
from ...phy.codes.table import CODES
from ..blocks.items import is_code

# In docs/ofdma.md, a QAM that needs a higher code rate than these always lost to the next larger.
HIGHEST_GOOD_RATE = 0.6
HIGHEST_GOOD_RATE_IN_FADING = 0.45


def is_ofdma(book: Codebook) -> bool:
    bits = book.bits_per_codeword
    return book.users == book.resources and bits in QAM_NAMES and book == ofdma_codebook(book, bits)


def _settings(code: FramedCode) -> dict[str, Any]:
    """Returns the simulator's settings for a built-in code."""
    for name, kind in CODES.items():
        maker: object = kind.make
        if type(code) is maker:
            own = code.arguments
            return {"code": name} | {setting: own[key] for setting, key in kind.arguments.items()}
    raise ValueError(f"OFDMA's code must follow an SCMA LDPC Code or Turbo Code, not {code!r}")


def ofdma_code(codebook: CodebookLike, rival: FramedCode) -> FramedCode:
    """Returns the code that `scma ber --baseline ofdma` gives OFDMA with this QAM.

    It has the rival's family, word length and iterations, and the rate at which a resource carries
    as many bits. Its information is on each symbol's safest bits, and an LDPC code is 5G's.

    Args:
        codebook: one from `ofdma_codebook`, with 2, 4 or 6 bits in a symbol.
        rival: the SCMA link's `LdpcCode` or `TurboCode`.

    >>> from gr_scma import LdpcCode
    >>> print(ofdma_code(ofdma_codebook("huawei", 4), LdpcCode("huawei", 960, 1 / 2)))
    960 bits, rate 0.375
    """
    book, settings = load_codebook(codebook), _settings(rival)
    if not is_ofdma(book) or book.bits_per_codeword not in CODED_QAM_BITS:
        raise ValueError(
            "OFDMA's code needs a codebook whose Source is OFDMA baseline, and whose QAM is QPSK, "
            f"16-QAM or 64-QAM, not {book.name}"
        )
    if book.users != rival.codebook.users:
        raise ValueError(
            f"the codebook has {book.users} users, and the SCMA code {rival.codebook.users}: give "
            "both the same SCMA codebook"
        )
    for link in candidates(make_link(rival.codebook, **settings), "ofdma"):
        if link.codebook == book and is_code(code := link.make_code()):
            return code
    raise ValueError(f"{book.name} can't carry the bits of {rival}: choose a larger QAM")


def _is_in_few_fades(code: FramedCode, channel: Channel) -> bool:
    """Whether a word stays in a few fades, where hopping over the resources would see more."""
    own = channel.arguments
    is_slow = own["coherence"] > 1 and code.frame_blocks <= FEW_FADES * own["coherence"]
    return is_slow and not own["flat"]


def handicaps(code: Any, channel: Channel | None = None) -> list[str]:
    """Says why a coded OFDMA link is weaker than the simulator's. Any other link has no reasons."""
    if not isinstance(code, FramedCode) or not is_ofdma(code.codebook):
        return []
    bits, reasons = code.codebook.bits_per_codeword, []
    fades = channel is not None and not any(
        word in channel.arguments["model"] for word in ("awgn", "fixed")
    )
    highest_rate = HIGHEST_GOOD_RATE_IN_FADING if fades else HIGHEST_GOOD_RATE
    if bits not in CODED_QAM_BITS:
        reasons.append(f"{QAM_NAMES[bits]} is poor with a code: set the codebook's QAM to 16-QAM")
    elif code.rate > highest_rate and bits < max(CODED_QAM_BITS):
        reasons.append(f"at rate {code.rate:.2g}, {QAM_NAMES[bits + 2]} is likely to do better")
    has_safer_bits = bits > 2  # QPSK's two are equally safe
    if has_safer_bits and not code.arguments.get("ordered_bits"):
        reasons.append("its information is not on the safest bits: use an SCMA OFDMA Code")
    if channel is not None and fades and _is_in_few_fades(code, channel):
        reasons.append("in slow fading a word gains by hopping over the resources, and none hops")
    return reasons

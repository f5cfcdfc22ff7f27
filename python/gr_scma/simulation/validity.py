"""Where a link's models stop being true, in words for the output."""

import numpy as np

from .._util.spelling import option
from ..phy.channels.channel import Channel
from .link import Link


def _detector_caution(link: Link) -> str | None:
    if not isinstance(link.detector, str) or link.detector == "ml":
        return None
    graph = link.codebook.graph.astype(int)
    if link.tiers > 1 and link.sic != "joint":  # it sees one tier at a time, and they are alike
        graph = graph[:, : link.codebook.users // link.tiers]
    if link.detector == "epa":
        if link.antennas == 1 and graph.sum(1).max() > 1 and not link.coded:
            return "with one antenna, epa leaves errors however weak the noise. Compare with mpa"
        return None
    if (np.triu(graph.T @ graph, 1) > 1).any():
        return (
            f"some users of {link.codebook.name} share two or more resources. On such a dense "
            f"graph message passing can make many times the errors of {option('detector', 'ml')}"
        )
    return None


def cautions(link: Link, ebn0_db: float) -> list[str]:
    """What a reader of this point must know. A baseline's are those of its SCMA link."""
    if link.baseline:
        return []
    found = [_detector_caution(link)]
    if isinstance(link.channel, str) or isinstance(link.channel.original, Channel):
        channel = link.make_channel()
        if isinstance(channel, Channel):
            found.append(channel._caution(link.noise_variance(ebn0_db)))
    return [words for words in found if words]

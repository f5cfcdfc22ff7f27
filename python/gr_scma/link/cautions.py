"""Where a link's detector is no longer close to the best, in words for the output."""

import numpy as np

from .._util.spelling import option
from .settings import Settings


def detector_caution(link: Settings) -> str | None:
    if "detector" in link.parts or link.detector == "ml":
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

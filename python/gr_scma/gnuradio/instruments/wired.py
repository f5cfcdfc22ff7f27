"""The `Link` that some wired blocks amount to."""

import math
from typing import Any, NamedTuple

from ...link.building import make_link
from ...link.link import Link
from ...phy.channels.channel import Channel
from ...phy.channels.table import CHANNELS
from ...phy.codes.framed import FramedCode
from ...phy.protocols import DetectorLike
from .. import blocks
from ..blocks.coding import code_receiver

Decoder = blocks.decoder | code_receiver


class Wired(NamedTuple):
    """Two are equal if nothing in the blocks has changed in between, but for Eb/N0."""

    channel: Channel
    rate: float
    detector: DetectorLike
    code: FramedCode | None
    outer_iterations: int

    @classmethod
    def of(cls, source: blocks.bit_source, channel: blocks.channel, decoder: Decoder) -> "Wired":
        conditions, detection = channel.conditions(), decoder.detection
        return cls(
            conditions.channel,
            conditions.rate,
            detection.detector,
            source.code,
            detection.outer_iterations,
        )

    def _channel_settings(self) -> dict[str, Any]:
        """A fade that lasts a frame is the simulator's slow fading, and goes by its name."""
        own = self.channel.arguments
        model, coherence, flat = own.pop("model"), own.pop("coherence"), own.pop("flat")
        kind = CHANNELS[model]
        has_modes = "fading" in kind.settings
        lasts_a_frame = coherence == self.code.frame_blocks if self.code else coherence > 1
        if not lasts_a_frame or not (has_modes or kind.always_slow):
            return {"channel": self.channel}
        if has_modes:
            own["fading"] = "sfsc" if flat else "sfic"
        if not self.code:
            own["frame_bits"] = coherence * self.channel.codebook.bits_per_codeword
        return {"channel": model, **own}

    def link(self) -> Link:
        link = make_link(
            self.channel.codebook,
            detector=self.detector,
            code=self.code,
            outer_iterations=self.outer_iterations,
            **self._channel_settings(),
        )
        if not math.isclose(self.rate, link.sent_rate, rel_tol=1e-3):
            raise ValueError(
                f"the channel's code rate is {self.rate:g}, and the link's {link.sent_rate:g}, "
                "so Eb/N0 would be wrong. Give the source the code, and the channel code.rate"
            )
        return link

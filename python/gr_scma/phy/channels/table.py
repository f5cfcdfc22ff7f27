"""The channels that have a name."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..protocols import ChannelLike
from .channel import MODELS, Channel


class ChannelKind(NamedTuple):
    make: Callable[..., ChannelLike]
    """It takes the codebook, and the settings below by name."""
    settings: tuple[str, ...] = ()
    """The link settings that it uses. It gets `fading` as `flat` and `coherence`."""
    always_slow: bool = False
    """Whether a fade lasts a frame in every link. It gets that length as `coherence`."""


CHANNELS = {
    name: ChannelKind(
        partial(Channel, model=name),
        ("antennas", "seed", *model.settings),
        always_slow=model.fading.always_slow,
    )
    for name, model in MODELS.items()
}

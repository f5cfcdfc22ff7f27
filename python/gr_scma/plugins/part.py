"""A user's detector, channel or code, as a link carries it to workers and into files."""

import copy
import math
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._util import checks
from ..codebook import Codebook
from ..phy.protocols import NativePart, PartError, own_traceback
from .fingerprint import fingerprint
from .pickling import pickled


@dataclass(frozen=True)
class Part:
    """One that was read from a file is only a description, and can't run."""

    name: str
    parameters: Mapping[str, Any]
    """Its plain public attributes, for legends."""
    digest: str
    takes: tuple[str, ...] = ()
    """The link settings that it was made with."""
    coherence: int = 1
    settings: tuple[str, ...] = ()
    """The settings of its own that it was made with. Their values are among the `parameters`."""
    original: Any = field(default=None, compare=False, repr=False)
    pickled: bytes = field(default=b"", compare=False, repr=False)
    extras: tuple[str, ...] = field(default=(), compare=False)
    """What a channel hands the detector beside the samples, the gains and the noise."""
    remake: Callable[[Codebook, float], Any] | None = field(default=None, compare=False, repr=False)
    """Makes a code again for another codebook and rate, if that can be done."""

    def __str__(self) -> str:
        return self.name

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"original": None, "remake": None}

    def make(self) -> Any:
        """A fresh copy, so that no unit of work sees what another has left behind."""
        if self.original is not None:
            # Unpickling here would cut the user's class off from its globals.
            modules = {id(module): module for module in list(sys.modules.values())}
            try:
                return copy.deepcopy(self.original, modules)  # these are shared, not copied
            except RecursionError:  # it forwards attributes, even those of an empty copy
                return self.original
        if not self.pickled:
            raise ValueError(f"a results file only describes {self.name}: pass the object itself")
        try:
            return pickle.loads(self.pickled)
        except Exception as error:
            raise PartError(f"a worker cannot load {self.name}:\n{own_traceback(error)}") from None

    def to_json(self) -> dict[str, Any]:
        stored = {
            "name": self.name,
            "parameters": dict(self.parameters),
            "digest": self.digest,
            "takes": list(self.takes),
            "coherence": self.coherence,
        }
        return stored | {"settings": list(self.settings)} if self.settings else stored

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Part":
        return cls(
            str(stored["name"]),
            dict(stored["parameters"]),
            str(stored["digest"]),
            tuple(map(str, stored["takes"])),
            checks.integer("coherence", stored["coherence"], 1),
            tuple(map(str, stored.get("settings", ()))),
        )


def is_plain(value: object) -> bool:
    """Whether JSON can hold it, and a legend show it."""
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, str | int | None)


def pack(
    part: object,
    name: str | None = None,
    takes: tuple[str, ...] = (),
    settings: Mapping[str, Any] | None = None,
) -> Part:
    """`settings` are the part's own, with the values that it was made with."""
    content, settings = pickled(part), settings or {}
    slots = [slot for kind in type(part).__mro__ for slot in vars(kind).get("__slots__", ())]
    attributes = {slot: getattr(part, slot) for slot in slots if hasattr(part, slot)}
    attributes |= getattr(part, "__dict__", {})
    if isinstance(part, NativePart) and name is None:
        attributes |= getattr(part, "arguments", {})
    attributes |= settings
    attributes = {k: v.item() if isinstance(v, np.generic) else v for k, v in attributes.items()}
    parameters = {
        key: value
        for key, value in attributes.items()
        if is_plain(value) and not key.startswith("_") and key not in takes
    }
    coherence = checks.integer("the channel's coherence", getattr(part, "coherence", 1), 1)
    name = name or type(part).__name__
    return Part(name, parameters, fingerprint(part), takes, coherence, (*settings,), part, content)

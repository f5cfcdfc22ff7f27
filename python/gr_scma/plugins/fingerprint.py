"""A digest of a user's part, which is the same in every process.

A results file keeps it, so that counts from two versions of a part are never added. It errs
toward a change. It covers the part's state, and all of each local module that the part leads to:
the source, the values of its globals, and the sources of the local modules that it names. Of a
script or notebook it covers only what the workers are sent, so that its other lines may change.

A pickle won't do: its bytes differ from run to run.
"""

import hashlib
import os
import sys
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..phy.protocols import NativePart
from .local_modules import installed_sources, is_installed, local_sources

# Results files of version 2 have fingerprints without this, which were made another way.
PREFIX = "2-"


def _names(code: CodeType) -> set[str]:
    """The names and texts that a function mentions, in inner functions too."""
    names = {*code.co_names, *(each for each in code.co_consts if isinstance(each, str))}
    return names.union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _without_dunders(namespace: Any) -> dict[str, Any]:
    """Python adds such names of its own, some only once an object has been pickled."""
    return {
        name: value
        for name, value in namespace.items()
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc"))
    }


def _pickled_contents(value: Any) -> list[Any]:
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # such as a lock or a file, which has no state that we could read
        return [type(value)]
    if isinstance(reduced, str):
        return [reduced]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def _tensor_contents(tensor: Any) -> list[Any]:
    """The pickle of a PyTorch tensor holds its address in memory."""
    try:
        return [type(tensor), str(tensor.dtype), np.array(tensor.tolist())]
    except Exception:
        return _pickled_contents(tensor)


class _Digester:
    def __init__(self, mentioned: set[str]) -> None:
        """It adds to `mentioned` each name that may be of a local module."""
        self._mentioned = mentioned
        self._known: dict[int, tuple[object, bytes]] = {}  # holding an object keeps its id

    def _module(self, module: ModuleType) -> list[Any]:
        if is_installed(module.__name__) or module.__name__ == "__main__":
            return [module.__name__]
        self._mentioned.add(module.__name__)
        return [_without_dunders(vars(module))]

    def _home(self, name: str) -> ModuleType | None:
        """The local module that defines a class or a function. A script or notebook is none."""
        return None if name == "__main__" else sys.modules.get(name)

    def _function(self, function: FunctionType) -> list[Any]:
        cells = [cell.cell_contents for cell in function.__closure__ or () if _is_filled(cell)]
        home = self._home(function.__globals__.get("__name__", ""))
        if home and is_installed(home.__name__):  # it may wrap a function of the user's
            return [function.__qualname__, getattr(function, "__wrapped__", None), cells]
        own = [function.__code__, function.__defaults__, function.__kwdefaults__, cells]
        if home and vars(home) is function.__globals__:
            return [*own, vars(function), home]
        names = sorted(_names(function.__code__))
        used = [function.__globals__[name] for name in names if name in function.__globals__]
        self._mentioned.update(names)
        return [*own, vars(function), used]

    def _contents(self, value: Any) -> list[Any]:
        """What makes up a value that isn't a plain number or text."""
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if isinstance(value, set | frozenset):
            return sorted(_Digester(self._mentioned).digest(each) for each in value)
        if type(value) is np.ndarray:
            numbers = value.tolist() if value.dtype.hasobject else value.tobytes()
            return [str(value.dtype), value.shape, numbers]
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            if is_installed(value.__module__):
                return [value.__name__]
            home = self._home(value.__module__)
            return [value.__name__, value.__bases__, _without_dunders(vars(value)), home]
        return self._object(value)

    def _object(self, value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, NativePart) and is_installed(kind.__module__):
            # Its other attributes may change from one release to the next.
            replaced = {name: each for name, each in vars(value).items() if callable(each)}
            return [kind, value.codebook, value.arguments, replaced]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, cached_property):
            return [value.func]
        if hasattr(kind, "__dlpack__") and not isinstance(value, np.ndarray):
            return _tensor_contents(value)
        is_wrapper = isinstance(value, staticmethod | classmethod) or (
            is_installed(kind.__module__) and "__wrapped__" in getattr(value, "__dict__", ())
        )
        # Caches and numba's functions are wrappers too.
        return [value.__wrapped__] if is_wrapper else _pickled_contents(value)

    def digest(self, value: object) -> bytes:
        if isinstance(value, bytes):
            return hashlib.sha256(value).digest()
        if value is None or type(value) in (str, int, float, complex, bool):
            return self.digest(repr(value).encode())
        if id(value) not in self._known:
            self._known[id(value)] = value, b"itself"
            parts = [self.digest(each) for each in self._contents(value)]
            self._known[id(value)] = value, self.digest(b"".join(parts))
        return self._known[id(value)][1]


def _is_filled(cell: Any) -> bool:
    try:
        cell.cell_contents  # noqa: B018
    except ValueError:
        return False
    return True


def data_digest(value: object) -> str:
    """For arrays and plain values."""
    return _Digester(set()).digest(value).hex()[:16]


def fingerprint(part: object) -> str:
    mentioned: set[str] = set()
    try:
        state = _Digester(mentioned).digest(part)
    except RecursionError:  # what can't be read counts as changed
        state = os.urandom(16)
    sources = local_sources(mentioned) + installed_sources(type(part).__module__)
    return PREFIX + data_digest([state, sources])

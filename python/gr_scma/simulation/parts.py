"""A user's detector, channel or code, as a link carries it to workers and into files."""

import copy
import ctypes
import inspect
import io
import itertools
import marshal
import math
import pickle
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from .._util import checks
from ..codebook import Codebook
from ..phy.protocols import NativePart, PartError, own_traceback
from .fingerprint import fingerprint
from .local_modules import is_installed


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
    original: Any = field(default=None, compare=False, repr=False)
    pickled: bytes = field(default=b"", compare=False, repr=False)

    def __str__(self) -> str:
        return self.name

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"original": None}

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
        return {
            "name": self.name,
            "parameters": dict(self.parameters),
            "digest": self.digest,
            "takes": list(self.takes),
            "coherence": self.coherence,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Part":
        return cls(
            str(stored["name"]),
            dict(stored["parameters"]),
            str(stored["digest"]),
            tuple(map(str, stored["takes"])),
            checks.integer("coherence", stored["coherence"], 1),
        )


def is_plain(value: object) -> bool:
    """Whether JSON can hold it, and a legend show it."""
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, str | int | None)


def _restore(empty: object, state: dict[str, Any]) -> None:
    object.__getattribute__(empty, "__dict__").update(state)


class _Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    """cloudpickle drops the name of a function's file, and a traceback needs it."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, ctypes.CDLL):
            raise TypeError("it uses a ctypes library")
        kind = type(value)
        forwards = hasattr(kind, "__getattr__") and not hasattr(kind, "__setstate__")
        if (
            forwards
            and kind.__reduce_ex__ is object.__reduce_ex__
            and not is_installed(kind.__module__)
        ):
            # Looking for __setstate__ on the empty copy would forward for ever.
            return object.__new__, (kind,), vars(value), None, None, _restore
        return super().reducer_override(value)


def _dumps(part: object) -> bytes:
    _Pickler(file := io.BytesIO()).dump(part)
    return file.getvalue()


def _pickled(part: object) -> bytes:
    """With its code, unless a library holds that: a cluster's workers lack the user's files."""
    module = sys.modules.get(type(part).__module__)
    if module and module.__name__ != "__main__" and not is_installed(module.__name__):
        cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(TypeError, pickle.PicklingError):
                return _dumps(part)
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(part)
    except (TypeError, pickle.PicklingError) as error:
        raise PartError(
            f"{type(part).__name__} cannot be sent to the workers ({error}). Make what doesn't "
            "pickle inside the method that uses it"
        ) from None


def pack(part: object, name: str | None = None, takes: tuple[str, ...] = ()) -> Part:
    pickled = _pickled(part)
    slots = [slot for kind in type(part).__mro__ for slot in vars(kind).get("__slots__", ())]
    attributes = {slot: getattr(part, slot) for slot in slots if hasattr(part, slot)}
    attributes |= getattr(part, "__dict__", {})
    if isinstance(part, NativePart) and name is None:
        attributes |= getattr(part, "arguments", {})
    attributes = {k: v.item() if isinstance(v, np.generic) else v for k, v in attributes.items()}
    parameters = {
        key: value
        for key, value in attributes.items()
        if is_plain(value) and not key.startswith("_") and key not in takes
    }
    coherence = checks.integer("the channel's coherence", getattr(part, "coherence", 1), 1)
    name = name or type(part).__name__
    return Part(name, parameters, fingerprint(part), takes, coherence, part, pickled)


def _import_file(file: Path) -> ModuleType:
    """Under its own name, unless another file has that."""
    names = (f"{file.stem}_{n}" if n else file.stem for n in itertools.count())
    for name in names:
        if name not in sys.modules:
            break
        if getattr(sys.modules[name], "__file__", None) == str(file):
            return sys.modules[name]
    spec = spec_from_file_location(name, file)
    assert spec
    assert spec.loader
    sys.modules[name] = module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def imported(text: str) -> Any:
    """What `module:Name` or `folder/file.py:Name` names. The current folder is searched first."""
    source, _, name = text.rpartition(":")
    folder, module = Path.cwd(), source
    if source.endswith(".py"):
        file = Path(source).expanduser().resolve()
        if not file.is_file():
            raise ValueError(f"{text}: there is no file {source}")
        folder, module = file.parent, file.stem
    if not module or module.startswith("."):
        raise ValueError(f"cannot read {text!r}: write module:Name or file.py:Name")
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        found = _import_file(file) if source.endswith(".py") else import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise ValueError(
                f"{text}: no {module}.py is here, and no such module is installed"
            ) from None
        raise PartError(f"importing {source} failed:\n{own_traceback(error)}") from None
    public = {key: value for key, value in vars(found).items() if callable(value) or key == name}
    return checks.choose(f"name in {source}:", name, public)


def instantiate(
    make: Callable[..., Any], book: Codebook, settings: Mapping[str, Any]
) -> tuple[Any, tuple[str, ...]]:
    """Calls a class with the codebook if it wants one, and with the settings that it names."""
    parameters = list(inspect.signature(make).parameters.values())
    keywords = {each.name: settings[each.name] for each in parameters if each.name in settings}
    takes, arguments = tuple(keywords), []
    if parameters and parameters[0].name not in keywords:
        first = parameters[0]
        wants_one = first.name == "codebook" or first.default is first.empty
        if wants_one and first.kind in (first.POSITIONAL_ONLY, first.POSITIONAL_OR_KEYWORD):
            arguments.append(book)
    try:
        return make(*arguments, **keywords), takes
    except (Exception, SystemExit) as error:
        name = getattr(make, "__name__", make)
        raise PartError(f"making {name} failed:\n{own_traceback(error)}") from None

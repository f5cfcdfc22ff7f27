"""A digest of an object's code and state, which is the same in every process.

A results file keeps it, so that counts from two versions of a user's part are never added.
A pickle won't do: its bytes differ from run to run.
"""

import dis
import hashlib
import sys
import sysconfig
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def _is_library_file(name: str, file: str | None) -> bool:
    if name.partition(".")[0] == "gr_scma":
        return True
    if file is None or name in sys.stdlib_module_names:
        return True
    in_packages = bool({"site-packages", "dist-packages"} & set(Path(file).parts))
    return in_packages or Path(file).is_relative_to(sysconfig.get_path("stdlib"))


def is_installed(module_name: str | None) -> bool:
    """Whether this is a library, rather than the user's own script, notebook or module."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return False
    folders = list(getattr(module, "__path__", ()))
    file = getattr(module, "__file__", None) or next(iter(folders), None)
    return file is None or _is_library_file(module.__name__, file)


def _imported_sources(code: CodeType) -> list[bytes]:
    """Of the user's modules that a function imports when it runs."""
    sources = []
    for step in dis.get_instructions(code):
        if step.opname != "IMPORT_NAME" or not (top := step.argval.partition(".")[0]):
            continue
        spec = None if top == "__main__" else find_spec(top)
        folders = list(spec.submodule_search_locations or ()) if spec else []
        if spec and not _is_library_file(top, next(iter(folders), spec.origin)):
            files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
            sources += [
                file.read_bytes() for file in files or [Path(str(spec.origin))] if file.is_file()
            ]
    return sources


def _names(code: CodeType) -> list[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return sorted({*code.co_names}.union(*inner))


def _function_contents(function: FunctionType) -> list[Any]:
    names, known = _names(function.__code__), function.__globals__
    used = [known[name] for name in names if name in known]
    followed = set()
    for each in used:  # which grows, as submodules turn up
        if (
            isinstance(each, ModuleType)
            and each not in followed
            and not is_installed(each.__name__)
        ):
            followed.add(each)
            used += [vars(each)[name] for name in names if name in vars(each)]
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, closure, used]


def _class_contents(kind: type) -> list[Any]:
    # Python adds dunder attributes of its own, some only once an object has been pickled.
    members = {
        name: member
        for name, member in vars(kind).items()
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc"))
    }
    return [kind.__name__, kind.__bases__, members]


def _contents(value: Any) -> list[Any]:
    """What makes up a value that isn't a plain number or text."""
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, np.ndarray):
        numbers = value.tolist() if value.dtype.hasobject else value.tobytes()
        return [str(value.dtype), value.shape, numbers]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, _imported_sources(value)]
    if isinstance(value, type | FunctionType):
        if is_installed(value.__module__):
            return [value.__name__]
        return _class_contents(value) if isinstance(value, type) else _function_contents(value)
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if hasattr(value, "__wrapped__"):  # static methods, caches and numba's functions
        return [value.__wrapped__]
    try:
        reduced = value.__reduce_ex__(4)
    except TypeError:
        return [type(value)]
    if isinstance(reduced, str):
        return [reduced]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def fingerprint(value: object) -> str:
    known: dict[int, tuple[object, bytes]] = {}  # holding an object keeps its id from reuse

    def digest(own: object) -> bytes:
        if isinstance(own, bytes):
            return hashlib.sha256(own).digest()
        if isinstance(own, str | int | float | complex | None):
            return digest(repr(own).encode())
        if id(own) not in known:
            known[id(own)] = own, b"itself"
            known[id(own)] = own, digest(b"".join(map(digest, _contents(own))))
        return known[id(own)][1]

    return digest(value).hex()[:16]

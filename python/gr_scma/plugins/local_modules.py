"""Telling a user's own modules from libraries, and reading their source without running it."""

import ast
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path


@lru_cache(maxsize=256)
def _installed_by_pip(folder: Path) -> set[str]:
    """The files and folders that `pip install --target` has put in a folder of any name."""
    records = (each.read_text(errors="replace") for each in folder.glob("*.dist-info/RECORD"))
    return {re.split("[/,]", line)[0] for record in records for line in record.splitlines()}


def _is_library_file(file: str) -> bool:
    path = Path(file)
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    if path.is_relative_to(sysconfig.get_path("stdlib")):
        return True
    return any(each.name in _installed_by_pip(each.parent) for each in (path, *path.parents))


def is_installed(module_name: str | None) -> bool:
    """Whether this is a library, rather than the user's own script, notebook or module.

    Its file decides. A user's module may have the name of a standard one, such as `code`.
    """
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return False
    if str(module_name).partition(".")[0] == "gr_scma":
        return True
    folders = list(getattr(module, "__path__", ()))
    file = getattr(module, "__file__", None) or next(iter(folders), None)
    return file is None or _is_library_file(file)


def _specs(name: str) -> Iterator[tuple[str, ModuleSpec]]:
    """Each package on the way to a module, and the module, by name, as far as they exist."""
    if loaded := getattr(sys.modules.get(name), "__spec__", None):
        yield name, loaded
    found, *below = name.split(".")
    try:
        spec = find_spec(found)
    except (ImportError, ValueError):
        return
    while spec:
        yield found, spec
        if not below or not spec.submodule_search_locations:
            return
        spec = PathFinder.find_spec(below[0], list(spec.submodule_search_locations))
        found += f".{below.pop(0)}"


def _files(name: str, spec: ModuleSpec) -> list[tuple[Path, str]]:
    """A module's file, or all of a package's, each with the package that it is in."""
    file = Path(str(spec.origin))
    if not spec.submodule_search_locations:
        return [(file, name.rpartition(".")[0])] if file.is_file() else []
    # Any file of a package may be imported, by a name that is computed.
    return [
        (each, ".".join((name, *each.parent.relative_to(file.parent).parts)))
        for each in file.parent.rglob("*.py")
    ]


def _local_specs(name: str) -> Iterator[tuple[str, ModuleSpec]]:
    words = name.split(".")
    if words[0] not in ("gr_scma", "__main__") and all(map(str.isidentifier, words)):
        for found, spec in _specs(name):
            if spec.has_location and not _is_library_file(str(spec.origin)):
                yield found, spec


@lru_cache(maxsize=256)
def _mentioned(source: bytes, package: str) -> list[str]:
    """What a file imports anywhere, and its texts, since `import_module` takes one."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # such as a compiled module
        return []
    names = []
    for node in nodes:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package and package.split(".")):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names.append(node.value)
    return names


def local_sources(names: Iterable[str]) -> list[bytes]:
    """The sources of the local modules among `names`, and of all that these lead to.

    They are sorted, so a project may move to another folder.
    """
    waiting, tried = list(names), set()
    sources: dict[Path, bytes] = {}
    while waiting:
        if (name := waiting.pop()) in tried:
            continue
        tried.add(name)
        for found, spec in _local_specs(name):
            for file, package in [] if Path(str(spec.origin)) in sources else _files(found, spec):
                sources[file] = file.read_bytes()
                waiting += _mentioned(sources[file], package)
    return sorted(sources.values())


def installed_sources(module_name: str) -> list[bytes]:
    """The sources of the library that a module is in. A user may install parts of their own."""
    top = module_name.partition(".")[0]
    spec = getattr(sys.modules.get(top), "__spec__", None)
    if top == "gr_scma" or not is_installed(top) or not spec or not spec.has_location:
        return []
    return sorted(file.read_bytes() for file, _ in _files(top, spec))

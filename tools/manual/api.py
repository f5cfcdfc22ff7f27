"""The public surface: every name in an `__all__`, with its members and their docstrings."""

import ast
import inspect
import itertools
import re
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

import gr_scma

# GNU Radio's scheduler calls these methods of a block, and users don't.
SCHEDULER_CALLS = {"forecast", "general_work", "start", "stop", "to_basic_block", "work"}


@dataclass(frozen=True)
class Entry:
    name: str
    """Below `gr_scma`, such as `design.med` or `Codebook.save`."""
    kind: Literal["class", "function", "value"]
    doc: str
    signature: inspect.Signature | None = None
    annotation: str = ""
    """The type of a value, or of what a function returns."""
    members: tuple["Entry", ...] = ()
    is_block: bool = False


def sections(doc: str) -> Iterator[tuple[str, str]]:
    """A docstring's paragraphs as (title, text). One such as "Args:" has a title."""
    for paragraph in re.split(r"\n\n+(?=\S)", doc):
        if match := re.match(r"(?s)(\w[\w ,]*):\n( .*)", paragraph):
            yield match[1], textwrap.dedent(match[2])
        else:
            yield "", paragraph


def items(text: str) -> list[tuple[list[str], str]]:
    """The (names, words) of a section whose lines read "name, name: words". Else none."""
    item = r"(?m)^([\w*]+(?:=[^:\n]*|(?:, \w+)*)): (.*(?:\n +.*)*)"
    if re.sub(item, "", text).strip():
        return []
    return [(names.split(", "), words) for names, words in re.findall(item, text)]


def public_modules() -> Iterator[str]:
    yield ""
    for path in sorted(Path(gr_scma.__file__).parent.glob("[a-z]*/__init__.py")):
        if "__all__" in path.read_text():
            yield path.parent.name


@cache
def entries() -> dict[str, Entry]:
    """What several modules export is listed once, under its shortest name."""
    found: dict[int, Entry] = {}
    for module_name in public_modules():
        module = import_module(f"gr_scma.{module_name}".rstrip("."))
        for name in module.__all__:
            value = getattr(module, name)
            if id(value) not in found:
                found[id(value)] = entry_of(f"{module_name}.{name}".lstrip("."), value)
    return {entry.name: entry for entry in found.values()}


def entry_of(name: str, value: Any) -> Entry:
    if inspect.isclass(value):
        doc = inspect.cleandoc(value.__doc__ or "")
        if doc.startswith(f"{value.__name__}("):  # what dataclasses put for a missing one
            doc = ""
        members = tuple(_members(name, value))
        return Entry(name, "class", doc, _signature(value), "", members, _is_block(value))
    if inspect.isroutine(value):
        return _function(name, value)
    package, _, short = f"gr_scma.{name}".rpartition(".")
    for module_name, module in sorted(sys.modules.items()):
        if module_name.startswith(package) and getattr(module, "__dict__", {}).get(short) is value:
            doc, _ = _variables(module_name, "").get(short, ("", ""))
            if doc:
                return Entry(name, "value", doc)
    return Entry(name, "value", "")


def _signature(function: Any) -> inspect.Signature:
    signature = inspect.signature(function)
    shown = [
        each
        for each in signature.parameters.values()
        if each.name not in ("self", "cls") and not each.name.startswith("_")
    ]
    return signature.replace(parameters=shown)


def _function(name: str, function: Any) -> Entry:
    doc = inspect.getdoc(function) or ""
    if inspect.ismethoddescriptor(function):
        # pybind11 gives a signature only as the docstring's first line.
        head, _, doc = doc.partition("\n")
        listed, _, returned = head.partition("(")[2].rpartition(") -> ")
        names = [each.partition(":")[0] for each in listed.split(", ")[1:]]
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        signature = inspect.Signature([inspect.Parameter(each, kind) for each in names])
        return Entry(name, "function", doc.strip(), signature, returned)
    signature = _signature(function)
    return Entry(name, "function", doc, signature, type_name(signature.return_annotation))


def type_name(annotation: Any) -> str:
    if annotation is inspect.Signature.empty:
        return ""
    return annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)


def _is_block(cls: type) -> bool:
    return any(base.__module__.startswith("gnuradio") for base in cls.__mro__)


def _members(owner: str, cls: type) -> Iterator[Entry]:
    """Those that its own package defines, and not GNU Radio's or Python's."""
    seen = set(SCHEDULER_CALLS) if _is_block(cls) else set()
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] != cls.__module__.partition(".")[0]:
            continue
        fields = _variables(base.__module__, base.__name__)
        for name in dict.fromkeys([*fields, *vars(base)]):
            if name.startswith("_") or name in seen:
                continue
            seen.add(name)
            value, full = vars(base).get(name), f"{owner}.{name}"
            if name in fields:
                yield Entry(full, "value", fields[name][0], annotation=fields[name][1])
            elif isinstance(value, property | cached_property):
                getter = value.fget if isinstance(value, property) else value.func
                doc = inspect.getdoc(getattr(cls, name)) or ""
                yield Entry(full, "value", doc, annotation=_function(full, getter).annotation)
            elif inspect.isroutine(getattr(cls, name)):
                yield _function(full, getattr(cls, name))


@cache
def _syntax(module_name: str) -> ast.Module:
    path = Path(sys.modules[module_name].__file__ or "")
    return ast.parse(path.read_text() if path.suffix == ".py" else "")


def _variables(module_name: str, class_name: str) -> dict[str, tuple[str, str]]:
    """The docstring and type of each variable of a class or module, which Python forgets."""
    body = _syntax(module_name).body
    if class_name:
        classes = (each for each in body if isinstance(each, ast.ClassDef))
        body = next((each.body for each in classes if each.name == class_name), [])
    found = {}
    for statement, following in itertools.pairwise([*body, None]):
        match statement:
            case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation):
                kind = ast.unparse(annotation)
            case ast.Assign(targets=[ast.Name(id=name)]):
                kind = ""
            case _:
                continue
        match following:
            case ast.Expr(value=ast.Constant(value=str(doc))):
                found[name] = inspect.cleandoc(doc), kind
            case _:
                found[name] = "", kind
    return found

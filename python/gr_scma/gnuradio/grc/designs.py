"""Design methods in a flowgraph: a stand-in while it is edited, and the search when it starts."""

import hashlib
import inspect
import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..._util import checks
from ...codebook import Codebook, load_codebook
from ...formats import writing
from ...phy.codes.ldpc.code import is_named, own_graph
from ..blocks.log import warn
from .folders import has_known_place
from .progress import showing

# Up to so many codewords in all, a method that doesn't search takes well under a second.
MOST_QUICK_CODEWORDS = 64
CODEBOOK_OPTIONS = ("start", "mother")


def _method(name: str) -> Callable[..., Codebook]:
    from ...design.methods.table import METHODS

    return checks.choose("design method", name, METHODS)


def _searches(method: str) -> bool:
    return "progress" in inspect.signature(_method(method)).parameters


@cache
def _code_digest() -> str:
    """A later version of a method may find another codebook."""
    sources = sorted((Path(__file__).parents[2] / "design").rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _cache_file(method: str, graph: Any, size: int, options: dict[str, Any]) -> Path:
    call = inspect.signature(_method(method)).bind(graph, size, **options)
    call.apply_defaults()
    values = {}
    for name, value in call.arguments.items():
        if name in CODEBOOK_OPTIONS and isinstance(value, Codebook | str | os.PathLike):
            value = load_codebook(value).codewords  # a file may change under its name
        elif name == "ldpc_graph" and value is not None and not is_named(value):
            value = own_graph(value).digest
        values[name] = repr(np.asarray(value).tolist())
    key = hashlib.sha256(json.dumps([_code_digest(), values]).encode()).hexdigest()
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return home / "gr-scma" / "designs" / f"{method}-{key[:20]}.json"


def _cached(path: Path) -> Codebook | None:
    with suppress(ValueError, OSError):
        return load_codebook(path)
    return None


def _stand_in(method: str, graph: Any, size: int, options: dict[str, Any]) -> Codebook:
    """Random points in the result's shape."""
    from ...design.graphs import factor_graph, integer_matrix

    size = checks.codebook_size(size)
    if options.get("start") is not None:
        return load_codebook(options["start"]).normalized()
    if options.get("signature") is not None:
        graph = integer_matrix("the signature matrix", options["signature"]) > 0
    used = factor_graph(graph, seed=checks.integer("seed", options["seed"])).T
    points = np.random.default_rng(0).normal(size=(*used.shape, size, 3)) * used[..., None, None]
    words = points if method == "stokes" else points[..., 0] + 1j * points[..., 1]
    return Codebook(words, name=method).normalized()


def _check_destination(method: str, save: str | os.PathLike[str]) -> None:
    if save:
        writing.check_destination(Path(save), stokes=method == "stokes")


def preview(method: str, graph: Any, size: int, *, save: str = "", **options: Any) -> Codebook:
    """The result of `design` if that is quick or cached, and else a stand-in of its shape."""
    searches = _searches(method)
    stand_in = _stand_in(method, graph, size, options)
    if has_known_place(Path(save)):
        _check_destination(method, save)
    if searches or stand_in.users * stand_in.size > MOST_QUICK_CODEWORDS:
        return _cached(_cache_file(method, graph, size, options)) or stand_in
    return design(method, graph, size, **options)


def design(
    method: str, graph: Any, size: int, *, save: str | os.PathLike[str] = "", **options: Any
) -> Codebook:
    """Returns the `Codebook` of a design method, from a cache on disk if it was made before.

    Otherwise it runs `gr_scma.design.make`, and shows its progress.

    Args:
        method: the name that `scma design` knows it by.
        graph: the factor graph, as `design.factor_graph` takes it.
        size: M, the number of each user's codewords.
        save: a codebook file to write as well.
        options: the method's own.
    """
    _check_destination(method, save)
    path = _cache_file(method, graph, size, options)
    if (book := _cached(path)) is None:
        if _searches(method):
            with showing(f"Designing a codebook by {method}") as progress:
                book = _method(method)(graph, size, **options, progress=progress)
        else:
            book = _method(method)(graph, size, **options)
        if "interrupted" not in book.origin:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                book.save(path)
            except (ValueError, OSError) as error:
                warn(f"the codebook could not be cached: {error}")
    if save:
        book.save(save)
    return book

"""What every design method shares: its record of how a codebook was made, and its best result."""

import functools
import inspect
import math
import os
import shlex
from collections.abc import Callable
from types import TracebackType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from .._util import checks
from ..codebook import Codebook
from ..codebook.builtin import CITATIONS

Progress = Callable[[float, str], None] | None
"""Called with the fraction done, and a few words on the best result so far."""

Parameters = ParamSpec("Parameters")
Value = TypeVar("Value")
Method = Callable[Parameters, Codebook]


def _plain(value: Any) -> Any:
    """As JSON, with a complex number as [re, im]."""
    if isinstance(value, Codebook):
        return value.name
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    array = np.asarray(value)
    return (np.stack([array.real, array.imag], -1) if array.dtype.kind == "c" else array).tolist()


def command(
    name: str, method: Callable[..., Codebook], parameters: dict[str, Any], seed: int
) -> str:
    """The command line that repeats a search, in place of one that ran against the clock."""
    words, defaults = ["scma", "design", name], inspect.signature(method).parameters
    for key, value in parameters.items():
        if value != defaults[key].default and key != "seconds":
            words.append(f"--{key.replace('_', '-')}")
            if value is not True:
                words.append(str(value))
    return shlex.join([*words, "--seed", str(seed)])


def recorded(
    name: str | None, paper: str | None = None
) -> Callable[[Method[Parameters]], Method[Parameters]]:
    """Checks a method's `size` and `seed`, scales its result to energy 1, and adds the call to
    its origin. Without a `name`, the result's own is the method's."""

    def decorate(method: Method[Parameters]) -> Method[Parameters]:
        @functools.wraps(method)
        def call(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Codebook:
            bound = inspect.signature(method).bind(*args, **kwargs)
            bound.apply_defaults()
            given = bound.arguments
            given["size"] = checks.codebook_size(given["size"])
            given["seed"] = checks.integer("seed", given["seed"])
            book = method(*bound.args, **bound.kwargs)
            parameters = {k: _plain(v) for k, v in given.items() if k not in ("seed", "progress")}
            origin = {"method": name or book.name, "parameters": parameters, "seed": given["seed"]}
            origin |= {"citation": CITATIONS[paper]} if paper else {}
            if "effort" in book.origin:
                origin["command"] = command(
                    origin["method"], method, parameters | book.origin["effort"], given["seed"]
                )
            words = book.normalized().codewords
            return Codebook(words, name=name or book.name, origin=origin | book.origin)

        return call

    return decorate


class Best(Generic[Value]):
    """The highest-scoring value so far. As a context, it ends quietly on Ctrl-C if it has one."""

    value: Value

    def __init__(self, figure: str, progress: Progress) -> None:
        self.score = -math.inf
        self._figure, self._progress = figure, progress
        self._history: list[float] = []
        self._interrupted = self._has_fallback = False

    @property
    def found(self) -> bool:
        return self.score > -math.inf

    def fall_back_on(self, value: Value) -> None:
        """What to keep if the search ends before anything has a score."""
        if not self.found:
            self.value, self._has_fallback = value, True

    def offer(self, score: float, value: Value) -> None:
        if score > self.score:
            self.value, self.score = value, score

    def report(self, fraction: float) -> None:
        """Ends one step of the search."""
        if self.found:
            self._history.append(round(float(self.score), 5))
        if self._progress:
            self._progress(fraction, f"{self._figure} {self.score:.4f}" if self.found else "")

    @property
    def origin(self) -> dict[str, Any]:
        history = {"history": {self._figure: self._history[:: len(self._history) // 200 + 1]}}
        return history | ({"interrupted": True} if self._interrupted else {})

    def __enter__(self) -> "Best[Value]":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None
    ) -> bool:
        self._interrupted = kind is KeyboardInterrupt and (self.found or self._has_fallback)
        return self._interrupted

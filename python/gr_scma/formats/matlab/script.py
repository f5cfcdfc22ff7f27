"""Codebooks in MATLAB source, which is parsed and never run.

Plain assignments are followed in order. Any other code that could change a variable puts it in
doubt, and a codebook in doubt is refused.
"""

import math
import re
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from ..._util.checks import Array
from ..inference import MATLAB
from ..stored import MAX_VARIABLES, Options, excerpt, require_size
from ..workspace import Workspace, find_codebook
from .expressions import Evaluator, Unsupported, padded
from .tokens import CLOSERS, Token, statements

OPENERS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "arguments"}
BRANCHES = {"else", "elseif", "case", "otherwise", "catch"}
ENDS = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?|until")
ASSIGNMENTS = {"=", "+=", "-=", "*=", "/=", "^="}
ALTERS_ANYTHING = {"eval", "evalc", "evalin", "assignin", "load", "run", "source"}
HARMLESS = {"clc", "clf", "close", "figure", "tic", "toc", "grid", "hold", "drawnow", "pause"}
HARMLESS |= {"format", "who", "whos", "break", "continue", "legend", "colorbar"}
EMPTY_STRUCTURE = ("struct", "struct()")
CONDITIONAL = "it is set in a loop, a branch or a local function"
CURE = "MATLAB text is never run: run it yourself, and save the codebook as .mat"


def recognises(text: str) -> bool:
    return re.search(r"=[ \t]*+(\.\.\.\s*+)?([\[{]|cat\b)|[*][ \t]*+\[", text) is not None


def read(text: str, options: Options) -> Array:
    script = _Script()
    for statement in statements(text):
        if script.finished:
            break
        script.follow(statement)
    return find_codebook(script.variables, MATLAB, options, doubts=script.doubts)


class _Script:
    def __init__(self) -> None:
        self.variables: Workspace = {}
        self.doubts: dict[str, str] = {}
        self.evaluator = Evaluator(self.variables, self.doubts)
        self.trusted: set[str] = set()
        self.structures: set[str] = set()
        self.assigned: dict[str, set[str]] = {}
        self.depth = 0
        self.started = self.finished = self.may_have_returned = False

    def doubt(self, names: Iterable[str], line: int, cause: str) -> None:
        for name in [*names]:
            self.trusted.discard(name)
            self.doubts.setdefault(name, f"line {line}: {cause}. {CURE}")

    def follow(self, tokens: list[Token]) -> None:
        first, line = tokens[0].text, tokens[0].line
        words = [token.text for token in tokens]
        outside = _outside_brackets(words)
        equals = [index for index in outside if words[index] in ASSIGNMENTS]
        started, self.started = self.started, True
        for word in ALTERS_ANYTHING.intersection(words):
            if word not in self.variables and not (equals and "eval" not in word):
                self.doubt(self.trusted, line, f"{word} may change it")

        if first == "function":
            # The first line's function is the file's body. Later ones may never be called.
            self.depth += started
        elif ENDS.fullmatch(first):
            self.depth = max(self.depth - 1, 0)
        elif first == "return":
            self.finished, self.may_have_returned = not self.depth, True
        elif first in ("clear", "clearvars"):
            self.clear(words[1:], line)
        elif first in OPENERS | BRANCHES:
            # Statements can share the line, with nothing to mark where they start.
            self.depth += sum(words[index] in OPENERS for index in outside)
            self.depth -= sum(bool(ENDS.fullmatch(words[index])) for index in outside)
            self.may_have_returned |= "return" in words
            ends = [index for index, word in enumerate(words) if word in ASSIGNMENTS]
            self.doubt(_targets(tokens[1 : max(ends, default=0)]), line, CONDITIONAL)
        elif len(equals) == 1 and words[equals[0]] == "=" and tokens[0].kind == "name":
            self.assign(tokens[: equals[0]], tokens[equals[0] + 1 :])
        elif equals or words[-2:] in (["+", "+"], ["-", "-"]):
            targets = _targets(tokens[: max(equals, default=len(tokens))])
            self.doubt(targets, line, "this assignment isn't evaluated")
        elif first == "[" and not self.variables:
            self.assign([Token("name", "ans", line, False)], tokens)
        elif len(tokens) == 1 and tokens[0].kind == "name" and not self.knows(first):
            self.doubt(self.trusted, line, f"the script {excerpt(first)} may change it")

    def knows(self, name: str) -> bool:
        return name in HARMLESS or name in self.variables or name in self.doubts

    def clear(self, words: list[str], line: int) -> None:
        if self.depth or not all(word.isidentifier() for word in words):
            self.doubt(self.trusted, line, "it may be cleared")
            return
        for name in [*self.variables] if words in ([], ["all"]) else words:
            self.variables.pop(name, None)
            self.drop_fields(name)

    def drop_fields(self, name: str) -> None:
        if name in self.structures:
            for field in [each for each in self.variables if each.startswith(f"{name}.")]:
                del self.variables[field]
            self.structures.discard(name)

    def assign(self, target: list[Token], source: list[Token]) -> None:
        name, line = target[0].text, target[0].line
        while len(target) > 2 and target[1].text == "." and target[2].kind == "name":
            self.structures.add(name)
            name, target = f"{name}.{target[2].text}", target[2:]
        try:
            is_empty_structure = "".join(token.text for token in source[:4]) in EMPTY_STRUCTURE
            value = np.zeros((0, 0)) if is_empty_structure else self.evaluator.value(source)
            if len(target) > 1:
                value = self.updated(self.variables.get(name), target[1:], value)
        except ValueError as error:
            self.doubt([name], line, str(error))
            return
        if all(token.text != name.partition(".")[0] for token in source):
            self.keep_replaced(name, "".join(token.text for token in target[1:]), line)
        self.variables[name] = value
        if not (self.depth or self.may_have_returned):
            self.drop_fields(name)
        if self.depth or self.may_have_returned:
            self.doubt([name], line, CONDITIONAL)
        elif len(target) == 1 or name not in self.doubts:
            self.doubts.pop(name, None)
            self.trusted.add(name)

    def keep_replaced(self, name: str, subscripts: str, line: int) -> None:
        """A file that sets a 3-D array twice holds two codebooks. The first stays, as CB@LINE."""
        parts, old = self.assigned.setdefault(name, set()), self.variables.get(name)
        if subscripts in parts or not subscripts:
            if name in self.trusted and isinstance(old, np.ndarray) and old.ndim == 3:
                self.variables[f"{name}@{line}"] = old
            parts.clear()
        parts.add(subscripts)

    def updated(self, old: Any, subscripts: list[Token], value: Any) -> Any:
        """`old` after an assignment to a part of it, grown as MATLAB would grow it."""
        opener, inner = subscripts[0].text, subscripts[1:]
        if opener == "{" and inner[-1].text == "}" and isinstance(value, np.ndarray):
            index = self.evaluator.subscripts([*inner[:-1], inner[-1]._replace(text=")")])
            stops = [part.stop or 0 for part in index]
            if 0 < max(stops) == math.prod(stops) <= MAX_VARIABLES:
                cells = old if isinstance(old, list) else []
                cells += [None] * (max(stops) - len(cells))
                cells[max(stops) - 1] = value
                return cells
        elif opener == "(" and isinstance(value, np.ndarray) and not isinstance(old, list):
            index = self.evaluator.subscripts(inner)
            if value.size and len(index) >= (2 if old is None else old.ndim):
                return self.evaluator.counted(_with_part(old, index, value))
        raise Unsupported("this indexing isn't evaluated")


def _with_part(old: Array | None, index: list[slice], value: Array) -> Array:
    if old is None or not old.size:
        # In a new array, the value's axes give the colons their lengths.
        colons = sum(part.stop is None for part in index)
        lengths = iter((value if value.ndim == colons else value.squeeze()).shape)
        old = np.zeros([0 if part.stop else next(lengths, 1) for part in index], bool)
    old = padded(old, len(index))
    shape = [max(length, part.stop or 0) for length, part in zip(old.shape, index, strict=True)]
    require_size(shape)
    new = np.zeros(shape, np.result_type(old, value))
    new[*map(slice, old.shape)] = old
    part = new[*index]
    if value.size > 1 and part.squeeze().shape != value.squeeze().shape:
        raise Unsupported(f"a {value.shape} matrix doesn't fit a place of shape {part.shape}")
    part[...] = value.reshape(part.shape) if value.size > 1 else value.item()
    return new


def _outside_brackets(words: list[str]) -> list[int]:
    depths = accumulate((word in CLOSERS) - (word in CLOSERS.values()) for word in words)
    return [index for index, depth in enumerate(depths) if not depth]


def _targets(tokens: list[Token]) -> set[str]:
    """Every name that might be assigned to. Too many only risks a refusal."""
    return {token.text for token in tokens if token.kind == "name"}

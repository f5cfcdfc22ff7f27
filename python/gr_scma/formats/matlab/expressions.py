"""The values of MATLAB's constant expressions: literals, arithmetic and a few pure functions."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from ..._util.checks import Array
from ..stored import MAX_VALUES, excerpt, require_size
from .tokens import Token

CONSTANTS = {"i": 1j, "j": 1j, "pi": math.pi}
CONSTANTS |= dict.fromkeys(("NaN", "nan"), math.nan) | dict.fromkeys(("Inf", "inf"), math.inf)
END = Token("end", "", 0, False)
MAX_WORK = 64 * MAX_VALUES


class Unsupported(ValueError):
    """Code that may be sound MATLAB, but that we don't evaluate."""


def whole(value: Array) -> int:
    if value.size != 1 or np.iscomplexobj(value) or not float(value.item()).is_integer():
        raise Unsupported("a size or an index isn't one whole number")
    return int(value.item())


def padded(array: Array, ndim: int) -> Array:
    """MATLAB's arrays have any number of trailing axes of length 1."""
    return array.reshape(array.shape + (1,) * (ndim - array.ndim))


def _join(axis: int, arrays: Sequence[Array]) -> Array:
    arrays = [array for array in arrays if array.size]
    if not arrays:
        return np.zeros((0, 0))
    require_size([sum(array.size for array in arrays)])
    if not 0 <= axis < 4:
        raise Unsupported("an array has more than four axes")
    ndim = max(axis + 1, *(array.ndim for array in arrays))
    arrays = [padded(array, ndim) for array in arrays]
    if len({array.shape[:axis] + array.shape[axis + 1 :] for array in arrays}) > 1:
        raise Unsupported("the rows or blocks of a matrix differ in length")
    return np.concatenate(arrays, axis)


def _sizes(arguments: Sequence[Array]) -> list[int]:
    return [whole(size) for argument in arguments for size in argument.ravel()[:5]]


def _zeros(*arguments: Array) -> Array:
    sizes = _sizes(arguments)
    require_size(shape := sizes * 2 if len(sizes) == 1 else sizes)
    return np.zeros(shape)


def _elementwise(operation: Callable[[Any, Any], Any], left: Array, right: Array) -> Array:
    left, right = padded(left, right.ndim), padded(right, left.ndim)
    if left.size > 1 < right.size:
        require_size(np.broadcast_shapes(left.shape, right.shape))
    return np.asarray(operation(left, right))


OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
OPERATORS["^"] = np.emath.power
FUNCTIONS: dict[str, Callable[..., Array]] = {
    "sqrt": lambda x: np.emath.sqrt(x),
    "exp": lambda x: np.exp(x),
    "cos": lambda x: np.cos(x),
    "sin": lambda x: np.sin(x),
    "conj": lambda x: np.conj(x),
    "complex": lambda x, y=0: _elementwise(operator.add, x, np.asarray(1j * y)),
    "zeros": _zeros,
    "cat": lambda axis, *arrays: _join(whole(axis) - 1, arrays),
    "reshape": lambda x, *sizes: x.reshape(_sizes(sizes), order="F"),
    "permute": lambda x, order: x.transpose([axis - 1 for axis in _sizes([order])]),
}


class Evaluator:
    """A recursive-descent parser that computes as it goes. Cell arrays become lists."""

    def __init__(self, variables: Mapping[str, Any], doubts: Mapping[str, str]) -> None:
        self.variables, self.doubts = variables, doubts
        self.pending: list[Token] = []
        self.work = 0

    def value(self, tokens: Sequence[Token]) -> Any:
        self.pending = [END, END, *reversed(tokens)]
        result = self.cells() if self.take("{") else self.sum(False)
        self.expect("")
        return result

    def subscripts(self, tokens: Sequence[Token]) -> list[slice]:
        """From the tokens that follow an opening parenthesis."""
        self.pending = [END, END, *reversed(tokens)]
        result = self.listed(self.subscript)
        self.expect("")
        return result

    def counted(self, value: Array) -> Array:
        self.work += value.size
        if self.work > MAX_WORK or value.ndim > 4:
            raise Unsupported("the file computes more than a codebook needs")
        return padded(value, 2)

    def take(self, *texts: str) -> str:
        return self.pending.pop().text if self.pending[-1].text in texts else ""

    def expect(self, text: str) -> None:
        if (found := self.pending.pop().text) != text:
            raise Unsupported(f"'{excerpt(found)}' isn't understood" if found else "it ends early")

    def listed(self, item: Callable[[], Any]) -> list[Any]:
        items = [item()]
        while self.take(","):
            items.append(item())
        self.expect(")")
        return items

    def subscript(self) -> slice:
        if self.take(":"):
            return slice(None)
        first = whole(self.sum(False))
        last = whole(self.sum(False)) if self.take(":") else first
        if not 1 <= first <= last:
            raise Unsupported("an index must count up from 1")
        return slice(first - 1, last)

    def apply(self, symbol: str, left: Array, right: Array) -> Array:
        if symbol == "*" and left.size > 1 < right.size and left.ndim == right.ndim == 2:
            require_size((len(left), right.shape[1]))
            self.work += left.size * right.shape[1]
            self.counted(left)
            return np.asarray(left @ right)
        if (
            (symbol == "*" and left.size != 1 and right.size != 1)
            or (symbol == "/" and right.size != 1)
            or (symbol == "^" and (left.size != 1 or right.size != 1))
        ):
            raise Unsupported(f"{symbol} between matrices isn't evaluated")
        return self.counted(_elementwise(OPERATORS[symbol[-1]], left, right))

    def sum(self, in_matrix: bool) -> Array:
        result = self.product(in_matrix)
        while self.pending[-1].text in ("+", "-"):
            # [1 -2] has two elements, while [1 - 2] and [1-2] have one.
            if in_matrix and self.pending[-1].spaced and not self.pending[-2].spaced:
                break
            result = self.apply(self.pending.pop().text, result, self.product(in_matrix))
        return result

    def product(self, in_matrix: bool) -> Array:
        result = self.signed(self.power, in_matrix)
        while symbol := self.take("*", "/", ".*", "./"):
            result = self.apply(symbol, result, self.signed(self.power, in_matrix))
        return result

    def signed(self, operand: Callable[[bool], Array], in_matrix: bool) -> Array:
        if sign := self.take("+", "-"):
            value = self.signed(operand, in_matrix)
            return self.counted(-value) if sign == "-" else value
        return operand(in_matrix)

    def power(self, in_matrix: bool) -> Array:
        result = self.atom(in_matrix)
        while symbol := self.take("^", ".^", "'", ".'"):
            if symbol[-1] == "^":
                result = self.apply(symbol, result, self.signed(self.atom, in_matrix))
            elif result.ndim > 2:
                raise Unsupported("only a matrix has a transpose")
            else:
                result = self.counted(result.T.conj() if symbol == "'" else result.T)
        return result

    def atom(self, in_matrix: bool) -> Array:
        if self.take("["):
            return self.counted(_join(0, [_join(1, row) for row in self.rows("]")]))
        if self.take("("):
            result = self.sum(False)
            self.expect(")")
            return result
        kind, text, _, _ = self.pending[-1]
        if kind not in ("number", "name"):
            self.expect("a value")
        self.pending.pop()
        if kind == "name":
            while self.pending[-1].text == "." and self.pending[-2].kind == "name":
                text += self.pending.pop().text + self.pending.pop().text
            called = not (in_matrix and self.pending[-1].spaced) and self.take("(")
            return self.counted(self.named(text, bool(called)))
        magnitude = float(text.lower().rstrip("ij").replace("d", "e"))
        return np.array([[complex(0, magnitude) if text[-1].isalpha() else magnitude]])

    def named(self, name: str, called: bool) -> Array:
        # Doubt about a structure covers its fields.
        if self.doubts.keys().isdisjoint(accumulate(name.split("."), "{}.{}".format)):
            if isinstance(value := self.variables.get(name), np.ndarray):
                return self.part(value, self.listed(self.subscript)) if called else value
            if value is None and called and name in FUNCTIONS:
                arguments = self.listed(lambda: self.sum(False))
                try:
                    return FUNCTIONS[name](*arguments)
                except TypeError:
                    raise Unsupported(f"this form of {name} isn't evaluated") from None
            if value is None and not called and name in CONSTANTS:
                return np.array(CONSTANTS[name])
        raise Unsupported(f"{excerpt(name)} isn't evaluated")

    def part(self, array: Array, index: list[slice]) -> Array:
        array = padded(array, len(index))
        if len(index) < array.ndim or any(
            (part.stop or 0) > length for part, length in zip(index, array.shape, strict=True)
        ):
            raise Unsupported("this indexing isn't evaluated")
        result = array[*index]
        return result[..., 0] if result.shape[2:] == (1,) else result

    def rows(self, closer: str) -> list[list[Array]]:
        rows: list[list[Array]] = [[]]
        while not self.take(closer):
            if self.take(";", "\n"):
                rows.append([])
                continue
            rows[-1].append(self.sum(True))
            if not (self.pending[-1].spaced or self.pending[-1].text in (";", "\n", closer)):
                self.expect(",")
            else:
                self.take(",")
        return [row for row in rows if row]

    def cells(self) -> list[Array]:
        return [cell for column in zip(*self.rows("}"), strict=True) for cell in column]

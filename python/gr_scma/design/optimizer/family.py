"""The codebooks that a search moves among, as functions of a real vector."""

import dataclasses
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..._util.checks import Array
from .. import linear
from ..metrics.differences import Differences, coordinates, differences


class Family:
    """Codewords G·b if `is_linear`, and otherwise any points. All have mean codeword energy 1."""

    def __init__(self, graph: Array, size: int, equal_powers: bool, is_linear: bool) -> None:
        self.graph, self.size = graph, size
        self.equal_powers, self.is_linear = equal_powers, is_linear
        self.basis = linear.signs(size) if is_linear else np.sqrt(size) * np.eye(size)
        self._axes = (1, 2) if equal_powers else (0, 1, 2)

    def freed(self) -> "Family":
        return Family(self.graph, self.size, self.equal_powers, False)

    def vector(self, words: Array) -> Array:
        """The nearest member's."""
        return (
            np.ascontiguousarray(words[self.graph.T] @ self.basis.T / self.size).view(float).ravel()
        )

    def differentiable(self, vector: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The codewords, and a map from a gradient by them to the gradient by the vector."""
        raw = np.zeros((*self.graph.T.shape, self.size), complex)
        raw[self.graph.T] = vector.view(complex).reshape(-1, len(self.basis)) @ self.basis
        norms = np.sqrt((abs(raw) ** 2).mean(self._axes, keepdims=True) * len(self.graph))
        words = raw / norms

        def back(slope: Array) -> Array:
            along = (words.conj() * slope).real.mean(self._axes, keepdims=True) * len(self.graph)
            return self.size * self.vector((slope - along * words) / norms)

        return words, back

    def words(self, vector: Array) -> Array:
        return self.differentiable(vector)[0]

    @cached_property
    def template(self) -> Differences:
        """A user's differences, joined only where they are equal throughout the family."""
        generic = np.random.default_rng(0).standard_normal((1, 2, len(self.basis))) @ self.basis
        return differences(coordinates(generic)[0], merge=self.is_linear)

    @cached_property
    def subtraction(self) -> Array:
        """(M, differences): takes a user's codewords to its differences."""
        first, second = self.template.pairs.T
        return np.eye(self.size)[:, first] - np.eye(self.size)[:, second]

    def users(self, words: Array) -> list[Differences]:
        tables = coordinates(words @ self.subtraction)
        return [dataclasses.replace(self.template, vectors=table) for table in tables]

    def qam_split(self, rng: np.random.Generator) -> Array:
        """Codewords in which each bit has one level of one real axis to itself."""
        users, bits = self.graph.shape[1], self.size.bit_length() - 1

        def dealt() -> Array:
            generators = np.zeros((users, 2 * len(self.graph), bits))
            load = np.zeros(2 * len(self.graph))
            for user, bit in rng.permutation(list(np.ndindex(users, bits))):
                own = np.flatnonzero(self.graph[:, user].repeat(2))
                axis = own[(load[own] + rng.random(len(own))).argmin()]
                generators[user, axis, bit] = 2 ** load[axis]
                load[axis] += 1
            return generators[:, ::2] + 1j * generators[:, 1::2]

        return min((dealt() for _ in range(30)), key=np.linalg.norm) @ linear.signs(self.size)

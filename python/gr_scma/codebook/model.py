"""The Codebook class."""

import copy
import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formats
from .._util import checks
from .._util.checks import Array
from .display import html_table


class Codebook:
    """What each of J users may send: M codewords, each with a value for every one of K resources.

    A user picks a codeword by log2 M of its bits. Most of a codeword's values are zero, so only a
    few users meet on each resource. A codebook never changes: its methods return new ones.

    Args:
        codewords: complex, (J, K, M), where M is a power of two from 2 to 64. Column m carries the
            bits of m, most significant first. A user occupies the resources where its row isn't
            zero. A real (J, K, M, 3) array is a Stokes codebook, whose points (S1, S2, S3) are sent
            on two polarizations.
        name: what tables and plots call it.
        origin: how it was made, as JSON values: `method`, `parameters`, `seed`, `citation`.

    >>> codebook = Codebook([[[1, -1], [0, 0]], [[1j, -1j], [1, -1]]])
    >>> codebook.users, codebook.resources, codebook.size
    (2, 2, 2)
    >>> codebook.graph.astype(int).tolist()
    [[1, 1], [0, 1]]
    """

    def __init__(
        self,
        codewords: ArrayLike,
        *,
        name: str = "custom",
        origin: Mapping[str, Any] | None = None,
    ) -> None:
        axes = ("users", "resources", "M")
        array = checks.shaped("a codebook", codewords, complex, axes, (*axes, 3))
        if array.ndim == 4:
            array = checks.numbers("a Stokes codebook", codewords, float)
        # An array over bytes can't be made writeable again.
        self._codewords = np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)
        self._name = str(name)
        try:
            self._origin: dict[str, Any] = json.loads(
                json.dumps(dict(origin or {}), allow_nan=False)
            )
        except (TypeError, ValueError) as error:
            raise ValueError(f"a codebook's origin must hold JSON values: {error}") from None
        self._validate()

    def _validate(self) -> None:
        if self.size not in checks.SIZES:
            raise ValueError(
                f"M must be a power of two from 2 to 64, but the shape {self._codewords.shape}, "
                f"read as (users, resources, M), gives {self.size}"
            )
        if not self._codewords.size:
            raise ValueError("a codebook needs at least one user and one resource")
        if len(bad := np.argwhere(~np.isfinite(self._codewords))):
            user, resource, column = bad[0][:3]
            raise ValueError(
                f"user {user}, resource {resource}, codeword {column} is NaN or infinite"
            )
        if len(silent := np.flatnonzero(~self.graph.any(axis=0))):
            raise ValueError(f"user {silent[0]} has only zero codewords")
        if not 1e-12 < (peak := abs(self._codewords).max()) < 1e12:
            raise ValueError(f"the largest value, {peak:g}, must be between 1e-12 and 1e12")

    @property
    def codewords(self) -> Array:
        """Complex (J, K, M), or real (J, K, M, 3) if `stokes`. Read-only, at the given scale."""
        return self._codewords

    @property
    def stokes(self) -> bool:
        """Whether the points are Stokes vectors, for two polarizations."""
        return self._codewords.ndim == 4

    @property
    def name(self) -> str:
        """What tables and plots call it."""
        return self._name

    @property
    def origin(self) -> dict[str, Any]:
        """How it was made, such as a design method and its arguments. This is a copy."""
        return copy.deepcopy(self._origin)

    @property
    def users(self) -> int:
        """J, the number of users."""
        return int(self._codewords.shape[0])

    @property
    def resources(self) -> int:
        """K, the number of resources, such as subcarriers, that the users share."""
        return int(self._codewords.shape[1])

    @property
    def size(self) -> int:
        """M, the number of codewords that each user has."""
        return int(self._codewords.shape[2])

    @property
    def bits_per_codeword(self) -> int:
        """log2 M, the bits that one user sends in a block."""
        return self.size.bit_length() - 1

    @property
    def bits_per_block(self) -> int:
        """J·log2 M, the bits that all users together send in a block."""
        return self.users * self.bits_per_codeword

    @property
    def graph(self) -> Array:
        """The factor graph: (K, J) booleans, true where a user occupies a resource.

        Values that are only rounding errors count as zero.
        """
        peaks = abs(self._codewords).reshape(self.users, self.resources, -1).max(axis=2)
        return np.asarray(1e-12 * peaks.max() < peaks.T)

    @cached_property
    def _energy(self) -> float:
        return float((abs(self._codewords) ** 2).sum() / (self.users * self.size))

    @property
    def energy(self) -> float:
        """The mean over all users' codewords of the sum of |value|² on the resources."""
        return self._energy

    @cached_property
    def _jones_energies(self) -> Array:
        """Mean |S|² and |S| of the superimposed vectors, summed over resources, for each user."""
        lengths = [
            np.linalg.norm(self.superimposed(k, 2**21), axis=1) for k in range(self.resources)
        ]
        return np.sum([[np.mean(each**2), np.mean(each)] for each in lengths], 0) / self.users

    def superimposed(self, resource: int, most: int = 2**16) -> Array:
        """The points that a receiver can see on one resource, without fading or noise.

        Args:
            resource: its index, from 0.
            most: if there are more points than this, so many are picked at random.

        Returns:
            Every sum of one point from each of the resource's d users: complex (M^d,), or (M^d, 3)
            for a Stokes codebook.
        """
        own = self._codewords[self.graph[resource], resource]
        count, rng = self.size ** len(own), np.random.default_rng(0)
        sums = np.zeros((min(count, most), *own.shape[2:]), own.dtype)
        for place, points in enumerate(own):
            if count > most:
                sums += points[rng.integers(self.size, size=most)]
            else:
                sums += points[np.arange(count) // self.size**place % self.size]
        return sums

    def noise_variance(
        self, ebn0_db: float, rate: float = 1.0, stokes_mapping: str = "root"
    ) -> float:
        """N0, the variance of the complex noise on one sample, that gives this Eb/N0.

        Eb is the mean energy that the users send, each counted alone, over the information bits
        that they carry. N0 is linear, on the scale of `energy`.

        Args:
            ebn0_db: Eb/N0 in dB.
            rate: a channel code's information bits over its transmitted bits.
            stokes_mapping: only for a Stokes codebook, whose energy is that of the Jones vectors:
                see `to_jones`.

        >>> Codebook([[[1, -1]]]).noise_variance(ebn0_db=10)
        0.1
        """
        if abs(ebn0_db := checks.finite("Eb/N0", ebn0_db)) > 100:
            raise ValueError(f"Eb/N0 must be from -100 to 100 dB, not {ebn0_db:g}")
        if not 0 < (rate := checks.finite("the code rate", rate)) <= 1:
            raise ValueError(f"the code rate must be above 0 and at most 1, not {rate:g}")
        mappings = {"root": True, "printed": False, "direct": False}
        rooted = checks.choose("Stokes mapping", stokes_mapping, mappings)
        energy = self._jones_energies[int(rooted)] if self.stokes else self.energy
        return float(energy / (self.bits_per_codeword * rate) * 10 ** (-ebn0_db / 10))

    def normalized(self) -> "Codebook":
        """The same codebook at mean codeword energy 1."""
        return self._scaled(np.full(self.users, 1 / self.energy))

    def with_powers(self, powers: ArrayLike) -> "Codebook":
        """The codebook that a receiver sees when the users arrive at different powers.

        Args:
            powers: (J,) linear factors, by which each user's energy is multiplied.
        """
        return self._scaled(checks.user_powers(powers, self.users))

    def _scaled(self, powers: Array) -> "Codebook":
        codewords = (self._codewords.T * np.sqrt(powers)).T
        return Codebook(codewords, name=self._name, origin=self._origin)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the codebook to a file, whole or not at all, and without rounding.

        Args:
            path: its extension picks the format. .json and .mat keep the name and the origin,
                and .npy, .cb and .csv only the codewords.
        """
        formats.write(Path(path), formats.Stored(self._codewords, self._name, self._origin))

    def plot(self) -> Any:
        """Draws each user's points, each resource's sums and the factor graph, as `scma plot` does.

        Returns:
            A new pyplot figure.
        """
        from ..plotting.codebook import plot_codebook

        return plot_codebook(self)

    def __eq__(self, other: object) -> bool:
        """Codebooks are equal when their codewords are."""
        return isinstance(other, Codebook) and np.array_equal(self.codewords, other.codewords)

    def __hash__(self) -> int:
        return hash((self._codewords + 0.0).tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return Codebook, (self._codewords,), {"_name": self._name, "_origin": self._origin}

    def __str__(self) -> str:
        return self._name

    def _repr_html_(self) -> str:
        return html_table(self.name, self.codewords, self.graph)

    def __repr__(self) -> str:
        return (
            f"<Codebook {self._name!r}: {self.users} users, {self.resources} resources, "
            f"M = {self.size}>"
        )


def is_same_design(book: Codebook, other: Codebook) -> bool:
    """Whether two have the same codewords, and were given the same matched codes."""
    return book == other and book.origin.get("matched_codes") == other.origin.get("matched_codes")

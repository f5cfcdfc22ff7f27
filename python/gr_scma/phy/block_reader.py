"""From a grid's received cells and their estimate to what a detector takes."""

from .. import _native
from .._util.checks import Array
from .estimator import Estimate
from .grid import ResourceGrid, native_grid
from .observation import GAIN_LAYOUTS


def measured(cells: Array, estimate: Estimate) -> "_native.Measured":
    """Puts received cells and their estimate in the form that the C++ takes."""
    steady = estimate.responses, estimate.common_phase, estimate.slip
    return cells, *steady, estimate.noise_variance, estimate.moving, estimate.weights


class BlockReader:
    """Takes the SCMA blocks off a grid, and gives each sample its estimated gains.

    Args:
        grid: where the blocks lie.
        ports_are_users: whether this is an uplink. Otherwise there is one port, or one for each
            polarization.
    """

    def __init__(self, grid: ResourceGrid, *, ports_are_users: bool) -> None:
        layout = GAIN_LAYOUTS["per-user" if ports_are_users else "per-resource"]
        self._native = _native.BlockReader(native_grid(grid), layout)
        block = (grid.resources, grid.antennas) if grid.antennas > 1 else (grid.resources,)
        self._samples_shape = (grid.blocks, *block)
        self._gains_shape: tuple[int, ...] = self._samples_shape
        if ports_are_users:
            self._gains_shape = (grid.blocks, grid.ports, *block)
        elif grid.ports > 1:
            self._gains_shape = (grid.blocks, *block, grid.ports)

    def __call__(self, cells: Array, estimate: Estimate) -> tuple[Array, Array]:
        """Returns `y` and `gains` for `Detector.llrs`, whose `n0` is the estimate's noise variance.

        `cells` is (antennas, symbols, subcarriers).
        """
        y, gains = self._native.read(measured(cells, estimate))
        return y.reshape(self._samples_shape), gains.reshape(self._gains_shape)

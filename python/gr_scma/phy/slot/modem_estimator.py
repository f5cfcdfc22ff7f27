"""The modem's estimator on a slot. It is told nothing of the channel, and not even the noise."""

import numpy as np

from ..._util.checks import Array
from ..._util.spelling import option
from ..estimator import Estimator
from ..grid import ResourceGrid
from .layout import Slot
from .paths import rotations
from .pilot_estimators import Estimate
from .waveform import PREFIX_SHARE

USED_SHARE = 3 / 4  # of an FFT's subcarriers, at most, as in the modem
DELAY_MARGIN = 2  # samples on each side of the prefix, for the tails of fractional delays


class _Band:
    """Some neighbouring subcarriers, on which these ports take turns with their pilots."""

    def __init__(self, slot: Slot, ports: Array, subcarriers: Array, antennas: int) -> None:
        self.ports, self.subcarriers = ports, subcarriers
        size = 1 << int(np.ceil(np.log2(slot._band / USED_SHARE)))
        delays = np.arange(-DELAY_MARGIN, size // PREFIX_SHARE + DELAY_MARGIN)
        self._grid = grid = ResourceGrid(
            fft_size=size,
            subcarriers=subcarriers,
            symbols=slot.symbols,
            pilot_groups=slot._pilot_symbols[:, None],
            delays=delays[: size // len(ports)],
            resources=1,
            blocks=1,
            ports=len(ports),
            antennas=antennas,
        )
        self._estimator = Estimator(grid, ports_may_be_silent=False)
        # It expects its own grid's pilots, which have energy 1.
        sent = slot.pilots[ports].sum(0)[np.ix_(slot._pilot_symbols, subcarriers)]
        self._rescale = np.ones((slot.symbols, len(subcarriers)), np.complex64)
        self._rescale[slot._pilot_symbols] = grid.pilots.sum(0) / sent

    def gains(self, cells: Array) -> Array:
        """From one slot's (antennas, symbols, subcarriers), with a first axis for the ports."""
        found, grid = self._estimator(cells[:, :, self.subcarriers] * self._rescale), self._grid
        if found.moving is not None:
            return found.moving
        late = found.slip * (np.arange(grid.symbols) - grid.symbols / 2)  # in samples
        slips = rotations(-np.outer(late, self.subcarriers) / grid.fft_size)
        return found.responses[:, :, None] * found.common_phase[:, None, :, None] * slips


class ModemEstimator:
    """It finds the echoes' powers in each slot's own pilots. It reports no error variance."""

    def __init__(self, slot: Slot, antennas: int) -> None:
        if len(slot._pilot_symbols) < 2:
            raise ValueError(
                "the modem's estimator finds the noise by comparing pilot symbols, so "
                f"{option('pilot_symbols')} must be 2 or more"
            )
        self._slot, ports = slot, np.arange(slot.ports)
        if np.array_equal(slot._pilot_mask, slot._grid.pilot_mask):
            self._bands = [_Band(slot, ports, np.arange(slot.subcarriers), antennas)]
        else:
            own = map(np.flatnonzero, slot._pilot_mask)
            self._bands = [
                _Band(slot, ports[[port]], each, antennas) for port, each in enumerate(own)
            ]

    def estimate(self, y: Array, n0: float) -> Estimate:
        gains = np.zeros((len(y), self._slot.ports, *y.shape[1:]), np.complex64)
        for own, cells in zip(gains, y, strict=True):
            for band in self._bands:
                places = slice(band.subcarriers[0], band.subcarriers[-1] + 1)
                own[band.ports, :, :, places] = band.gains(cells)
        return Estimate(gains, np.zeros((1, *self._slot.pilots.shape), np.float32))

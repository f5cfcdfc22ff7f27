"""User-specific rotations."""

import numpy as np

from .._util.checks import Array


def turned(points: Array, angle: float) -> Array:
    """Chege's (17) to (20). Only a quaternion about the z axis keeps I/Q points in their plane."""
    from scipy.spatial.transform import Rotation

    matrix = Rotation.from_quat([0, 0, np.sin(angle / 2), np.cos(angle / 2)]).as_matrix()
    x, y, _ = np.tensordot(matrix[:, :2], [points.real, points.imag], 1)
    return np.asarray(x + 1j * y)

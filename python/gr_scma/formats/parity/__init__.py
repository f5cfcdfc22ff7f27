"""Files of parity-check matrices. Reading goes by a file's content."""

from .matrix import StoredMatrix
from .reading import read

__all__ = ["StoredMatrix", "read"]

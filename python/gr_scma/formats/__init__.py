"""Codebook files. Reading goes by a file's content, and writing by its extension."""

from .reading import read
from .stored import Stored
from .writing import write

__all__ = ["Stored", "read", "write"]

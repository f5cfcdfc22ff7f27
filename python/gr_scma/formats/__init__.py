"""Codebook files. Reading goes by a file's content, and writing by its extension."""

from .reading import holds_results, read
from .stored import Stored
from .writing import write

__all__ = ["Stored", "holds_results", "read", "write"]

"""Files of codebooks and matrices. Reading goes by content, and writing by the extension."""

from .reading import holds_results, read
from .stored import Stored
from .writing import write

__all__ = ["Stored", "holds_results", "read", "write"]

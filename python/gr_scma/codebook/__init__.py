"""Codebooks: the class, the built-in ones, and loading by name or path."""

from .loading import CodebookLike, load_codebook
from .model import Codebook

__all__ = ["Codebook", "CodebookLike", "load_codebook"]

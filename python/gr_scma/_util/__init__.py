"""Helpers that know nothing of SCMA."""

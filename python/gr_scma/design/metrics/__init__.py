"""Figures of merit of a codebook."""

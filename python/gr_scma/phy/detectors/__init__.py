"""Multi-user detectors."""

"""The parts of `optimize`: a descent on error events, and a finish on the decoder's own errors."""

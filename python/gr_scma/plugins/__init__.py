"""A user's own detectors, channels and codes: loading, copying and fingerprinting them."""

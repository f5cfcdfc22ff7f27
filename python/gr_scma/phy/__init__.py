"""The physical layer, on arrays."""

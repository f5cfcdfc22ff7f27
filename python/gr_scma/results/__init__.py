"""What a sweep leaves: curves, their files and exports, and comparisons between them."""

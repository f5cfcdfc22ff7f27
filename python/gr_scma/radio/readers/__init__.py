"""One module for each kind of file that says how its samples are stored."""

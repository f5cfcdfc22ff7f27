"""The code behind `gr_scma.qt`."""

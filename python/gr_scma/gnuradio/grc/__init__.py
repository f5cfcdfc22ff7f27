"""The code behind `gr_scma.grc`."""

"""Error-rate simulation on the GNU Radio blocks."""

"""An uplink from free-running radios. docs/steered-uplink.md describes it.

`Handset` and `Station` are the two ends. Their only clock is their count of samples, and they take
and give control messages as bytes, so they run on arrays as well as behind `network`.
"""

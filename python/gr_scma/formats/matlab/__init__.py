"""MATLAB and Octave: saved workspaces, and source text that is parsed and never run."""

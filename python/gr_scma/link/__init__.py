"""A simulated link: its settings, the chain of stages that they make, and its baselines."""

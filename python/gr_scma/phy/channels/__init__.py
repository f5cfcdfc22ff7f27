"""The channel models, which apply gains and add noise."""

"""Design for links with a channel code: EXIT analysis, and the searches that rest on it."""

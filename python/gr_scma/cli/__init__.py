"""The `scma` command."""

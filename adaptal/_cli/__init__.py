"""The `adaptal` command."""

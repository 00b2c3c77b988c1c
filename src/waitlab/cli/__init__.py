"""The `waitlab` command."""

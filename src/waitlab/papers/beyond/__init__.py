"""Four questions that the five papers leave open, and that the exact results here can answer."""

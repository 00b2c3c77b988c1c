"""What made each result, and whether it is still current."""

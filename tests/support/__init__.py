"""Checks that several test modules share."""

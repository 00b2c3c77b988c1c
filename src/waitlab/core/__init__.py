"""Errors, checked parameters and file handling, on which every other layer stands."""

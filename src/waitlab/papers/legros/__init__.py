"""Legros (2016): the queue discipline that minimises a percentile of the wait, and what it costs."""

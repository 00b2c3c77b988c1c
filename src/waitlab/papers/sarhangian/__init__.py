"""Sarhangian and Balcıoğlu: a first passage of Lévy processes, and the dynamic priority queue."""

"""Bekker, Koole, Nielsen and Nielsen (2011), Queues with waiting time dependent service."""

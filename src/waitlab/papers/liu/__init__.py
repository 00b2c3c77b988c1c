"""Liu and Kulkarni (2008): busy periods with workload dependent balking."""

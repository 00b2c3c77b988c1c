"""The one interface of distributions, and the input laws."""

"""One module a model: its parameters, their checks and its exact results."""

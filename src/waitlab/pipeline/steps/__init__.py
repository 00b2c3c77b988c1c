"""One module a kind of job. Each has `run(task, inputs)`, which returns the contents of the outputs."""

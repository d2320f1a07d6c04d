"""The standalone project, with the views of the benchmark in front of it."""

"""Refutes a candidate warning by showing that none of the paths which lead to it can run."""

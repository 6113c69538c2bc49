"""Keeps IR and findings on disk with what each read, so that a later process does only what is new."""

"""The analyses. Each is a function of one body and of what a `Program` answers."""

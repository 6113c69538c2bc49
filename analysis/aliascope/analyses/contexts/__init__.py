"""Top-down, context-sensitive analysis, and the shapes of data structures."""

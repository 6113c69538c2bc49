"""Field facts, on demand: where a value comes from, what a field may hold, and who changes or reads it."""

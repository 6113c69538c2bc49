"""Alias sets with protocol state, in context: the findings that depend on who calls a method."""

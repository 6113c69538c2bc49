"""Alias sets."""

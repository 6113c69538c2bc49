"""Protocols and their checker."""

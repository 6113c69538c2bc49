"""Heap analysis of Java source: purity, escape, aliases and protocols."""

__version__ = "0.1.0"

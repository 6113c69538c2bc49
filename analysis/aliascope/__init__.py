"""Heap analysis of Java source: purity, escape, aliases and protocols.

`__version__` is the only public name. Every module below this one is private and may change in any
release. Programs use the `aliascope` command, its JSON and SARIF, or the language server.
"""

__all__ = ["__version__"]

__version__ = "0.1.0"

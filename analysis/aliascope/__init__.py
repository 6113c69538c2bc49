"""Heap analysis of Java source: purity, escape, aliases and protocols.

`__version__` is the only public name. Every module below this one is private and may change in any
release. Programs use the `aliascope` command, its JSON and SARIF, or the language server.
"""

__all__ = ["__version__"]

__version__ = "0.1.0"


def build_name() -> str:
    """Which build runs, and on which Python, such as "compiled, CPython 3.13"."""
    import platform
    from importlib.util import find_spec

    engine = find_spec("aliascope.incremental.cells")
    is_compiled = engine is not None and not str(engine.origin).endswith((".py", ".pyc"))
    version = ".".join(platform.python_version_tuple()[:2])
    return f"{'compiled' if is_compiled else 'pure Python'}, {platform.python_implementation()} {version}"

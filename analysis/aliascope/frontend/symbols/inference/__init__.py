"""Infers the type arguments of generic calls, as chapter 18 of the Java Language Specification does."""

"""Bytes to text, text to a tree, and the tree to declarations."""

"""Answers to questions about one position or one method."""

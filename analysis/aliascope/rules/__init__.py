"""From facts to findings and fixes."""

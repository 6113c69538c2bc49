"""Effect signatures limited in depth and branching."""

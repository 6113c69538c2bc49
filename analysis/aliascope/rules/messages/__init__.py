"""Says what the analyses found in the user's Java."""

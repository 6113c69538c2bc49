"""Work on many files at once, on several processes."""

"""Java source to IR and a source map."""

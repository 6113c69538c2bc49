"""From Java text to the IR: syntax, symbols and lowering."""

"""The storage shape graph: a domain that tells the layout and sharing of data structures."""

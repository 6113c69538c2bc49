"""The language server.

Two threads share the work. The protocol thread (`connection`, `server`) reads messages, keeps the open
documents and never touches the engine. The analysis thread (`scheduler`) alone holds the `Workspace`,
through a `Session`, and runs everything in `diagnostics`, `hover`, `actions` and `views`.
"""

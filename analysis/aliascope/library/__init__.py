"""Code without source: the JDK index, jars, bytecode and model files."""

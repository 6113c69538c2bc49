"""Points-to graphs and their summaries: purity and escape."""

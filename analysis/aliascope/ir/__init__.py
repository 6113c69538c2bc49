"""The typed SSA form that every analysis reads, and the interface an analysis implements."""

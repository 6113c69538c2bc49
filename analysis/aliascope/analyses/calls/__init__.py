"""What a call may run."""

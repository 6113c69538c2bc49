"""What a method reads, whether it is deterministic, and whether the rounds of a loop are independent."""

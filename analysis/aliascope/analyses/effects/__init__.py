"""Whether an effect is one that a user would want to hear of. The purity and escape rules rest on it."""

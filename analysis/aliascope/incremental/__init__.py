"""Values that know what they read, and the solver that keeps summaries up to date."""

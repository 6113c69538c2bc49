"""Projects, dependency tracking, scheduling and caches, behind one facade."""

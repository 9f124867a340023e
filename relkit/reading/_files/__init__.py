"""Step 1: from a file, or a table in memory, to a ``Table`` of cells."""

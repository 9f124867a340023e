"""How people write numbers, times, dates, units and headers, one cell at a time."""

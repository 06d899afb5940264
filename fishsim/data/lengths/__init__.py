"""Reading the lengths of a catch: counts by class and year, or one fish a row."""

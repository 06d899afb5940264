"""From data, or from a finished assessment, to a scenario."""

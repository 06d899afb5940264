"""The scenario file: its schema, loading and error messages."""

"""All reading of users' tables and assessment files."""

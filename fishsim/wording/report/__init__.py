"""What only reports say: their story, captions, tables and terms."""

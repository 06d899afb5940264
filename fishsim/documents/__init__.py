"""Results as programs read them: what `--json` prints, and what DataFrames hold as rows and attrs."""

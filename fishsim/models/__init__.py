"""Population models, one to a file. They know nothing of policies."""

"""Stock assessment models. The same code fits a user's data and is refitted inside the simulation."""

"""The operating model: the true stock, the fleets that fish it, and the data that it gives."""

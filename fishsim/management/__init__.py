"""The management procedure: from data to a quota."""

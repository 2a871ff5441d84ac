"""Windows that open from the dock, for work that needs more room. None is modal."""

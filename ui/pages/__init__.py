"""What the top of the dock can show: each page ties a plot to the session."""

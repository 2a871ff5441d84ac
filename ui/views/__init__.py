"""What the top of the dock can show: each view ties a plot to the session."""

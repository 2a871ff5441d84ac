"""What a sampling can resolve, and where the next samples should go."""

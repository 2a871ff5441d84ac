"""What a person sees: the dock, its panels and its plots."""

"""How each kind of output looks on the map."""

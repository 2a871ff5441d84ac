"""Clean-up decisions: zones, amounts, decision units, and what could overturn them."""

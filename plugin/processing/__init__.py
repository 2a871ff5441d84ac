"""The Processing provider. The dock runs these same algorithms."""

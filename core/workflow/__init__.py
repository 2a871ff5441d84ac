"""The settings, and the one graph of steps from the rows of a site to each product."""

"""Categories such as soil types: indicator kriging, and two ways to simulate them."""

"""The network that says how much of a retina a square shows."""

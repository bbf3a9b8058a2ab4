"""The network that finds the optic disc and the fovea."""

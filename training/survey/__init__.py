"""The network that finds the field of view and tells what a picture shows."""

"""The network that finds a retina's vessels, and tells arteries from veins."""

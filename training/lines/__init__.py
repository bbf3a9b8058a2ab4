"""The network that finds lines in X-ray angiograms, OCT angiograms and photographs of cracks."""

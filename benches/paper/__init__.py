"""The experiment of van den Berg et al. (2023), repeated on labelled retinas and synthetic bends."""

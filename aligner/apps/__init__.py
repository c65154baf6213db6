"""Applications of spaced seeds, built on the readers and libraries that mapping uses."""

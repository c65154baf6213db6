"""The compiled search: what happens to one read or pair, in five steps."""

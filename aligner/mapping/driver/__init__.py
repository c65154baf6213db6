"""Takes batches of reads to the kernels, with all that a run sets up for them."""

"""Runs a job over batches of reads, in input order: on threads, for one shard, or on a cluster."""

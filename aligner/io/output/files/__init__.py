"""Where the bytes go: files that appear only when whole, pipes, and samtools for CRAM."""

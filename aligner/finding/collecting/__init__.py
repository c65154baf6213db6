"""From candidates to the sorted hits of a batch."""

"""From sorted hits to pairs, counts and records."""

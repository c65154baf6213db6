"""Finding every hit: plans choose a source of candidates, and one collector turns any source's into hits."""

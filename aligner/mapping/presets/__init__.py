"""What the presets for diverged and ancient reads rest on: scores and radii."""

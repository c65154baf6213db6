"""Exhaustive search for the heaviest seeds and blocks: one branch and bound serves both."""

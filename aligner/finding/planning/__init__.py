"""Chooses how to collect candidates: strategies offer plans, and the cost model picks one for each class."""

"""Seed sets compared on real data (Titarenko and Titarenko 2023, "Comparison of seeds")."""

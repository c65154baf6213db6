"""Design of families: periodic ones, and a genetic algorithm."""

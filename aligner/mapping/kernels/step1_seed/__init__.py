"""Looks pieces of a read up, and follows their lists to hits."""

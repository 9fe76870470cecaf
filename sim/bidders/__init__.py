"""Whoever makes offers. Each gets a view of the day, and returns the offers of its units."""

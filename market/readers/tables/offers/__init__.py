"""Offers by unit and hour: the reports of ISO New England and PJM, and a plain table for any market."""

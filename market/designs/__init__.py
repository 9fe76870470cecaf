"""Whole markets, put together from clearing, pricing and settlement."""

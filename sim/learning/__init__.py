"""Reinforcement learning: the market as environments, the algorithms, and training."""

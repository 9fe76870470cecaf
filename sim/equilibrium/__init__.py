"""The game of a day: the search for its equilibrium, and how firm that is."""

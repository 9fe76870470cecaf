"""The commands that run a study, or read its results."""

"""What an auction is given, how it is run, and what is remembered of it."""

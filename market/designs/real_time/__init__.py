"""A real-time market that follows a day-ahead auction, with two settlements."""

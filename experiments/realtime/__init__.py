"""The real-time market that follows a day-ahead auction (O'Neill, Chen and Whitman, §1 and §3)."""

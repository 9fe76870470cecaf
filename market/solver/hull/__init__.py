"""The convex hull of the auction, by column generation on the kernel."""

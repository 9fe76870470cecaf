"""What `experiments` offers to Python programs."""

"""What a study may ask for: its keys, each declared once, and their defaults."""

"""A thermal unit's variables, and one module for each family of its constraints."""

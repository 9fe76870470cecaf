"""From Pyomo constraints to sparse arrays, or to a plain Pyomo model."""

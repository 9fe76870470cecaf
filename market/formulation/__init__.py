"""The one formulation of the auction, written in Pyomo with one module per constraint family."""

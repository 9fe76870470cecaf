"""How far a market is from equilibrium, and the reference that plays until it is at one."""

"""A case as tables of units, load, renewables, buses, lines and the rest."""

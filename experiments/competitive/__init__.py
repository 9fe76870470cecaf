"""The Italian benchmark paper's two designs: a zonal market with re-dispatch beside a nodal one."""

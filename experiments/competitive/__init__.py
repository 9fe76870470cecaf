"""Graf, Quaglia and Wolak's competitive benchmark: a zonal market with re-dispatch beside a nodal one."""

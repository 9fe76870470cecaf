"""Runs on local processes, or on a Dask cluster."""

"""Where trials run: child processes on this machine, or a Dask cluster."""

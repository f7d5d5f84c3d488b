"""Where designs are evaluated: on threads, in worker processes, or on a Dask cluster."""

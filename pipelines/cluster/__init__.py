"""Work on more than one machine, through a Dask scheduler. Dask is imported only once one is named."""

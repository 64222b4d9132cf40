"""A folder for each solver, with its loop and its own kernels. The files here serve several."""

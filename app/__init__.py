"""Everything a person touches: the Python API, the commands and the window."""

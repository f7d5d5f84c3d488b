"""Users' own models: a Python function, any program, or a workbook."""

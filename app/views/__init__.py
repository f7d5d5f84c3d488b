"""One module per kind of plot, on one small base. `kinds` lists them."""

"""Plain functions of a table: the Pareto front, the best design, derived columns, contrasts."""

"""Grammar, models and the algebra of equilibria."""

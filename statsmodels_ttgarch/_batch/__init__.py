"""Work made of many independent fits: fit_many, select and monte_carlo."""

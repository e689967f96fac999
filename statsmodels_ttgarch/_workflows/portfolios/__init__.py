"""Dynamic correlations on top of univariate fits, and the risk of a portfolio."""

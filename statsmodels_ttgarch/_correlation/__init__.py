"""Dynamic conditional correlations on top of univariate fits, as arrays."""

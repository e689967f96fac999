"""The results object that every estimator returns, one file for each thing it does."""

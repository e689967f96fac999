"""arch's interface and its quirks, as a thin layer over the statsmodels classes."""

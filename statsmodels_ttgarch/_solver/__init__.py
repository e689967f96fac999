"""Root finding under constraints, which knows nothing of GARCH."""

"""Mean models, variance models, error distributions and their compiled recursions."""

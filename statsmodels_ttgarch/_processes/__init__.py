"""Mean models, variance models and error distributions, each stated once as a formula."""

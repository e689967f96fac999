"""From a problem and a method to a fit, and a fit run over data."""

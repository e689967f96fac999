"""From what the user has to a clean sample, with the errors and warnings on the way."""

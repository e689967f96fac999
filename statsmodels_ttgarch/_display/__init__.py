"""Tables and drawing, which know nothing of the models."""

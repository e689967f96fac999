"""The DCC model and its results."""

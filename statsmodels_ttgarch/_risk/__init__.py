"""The risk engine: each measure and each warning, written once for any source of risk."""

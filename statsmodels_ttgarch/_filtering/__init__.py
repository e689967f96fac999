"""A process run over data, or forward from its state, by code generated from its formulas."""

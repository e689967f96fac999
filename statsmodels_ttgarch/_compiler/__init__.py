"""Symbols, tracing, generated source and the cache of compiled code. It alone knows numba."""

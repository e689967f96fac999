"""Prices from files and tables, as people save them."""

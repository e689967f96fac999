"""The results class, and the functions of a filtered fit that it is a facade on."""

"""Standard errors, intervals and tests, as functions of a filtered fit."""

"""What an estimator makes of standardised residuals: terms, trimming and the level rule."""

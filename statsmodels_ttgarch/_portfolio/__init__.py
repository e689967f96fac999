"""Holdings of several assets as one source of risk, and the Portfolio that users are handed."""

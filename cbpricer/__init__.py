"""Term sheets in, results out."""

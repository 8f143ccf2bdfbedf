"""Gets requests answered, within limits, on threads. Knows no HTTP."""

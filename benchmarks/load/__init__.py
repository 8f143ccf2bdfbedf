"""Bounded load tests. Each starts its own servers on loopback, and exits 1 if a claim fails."""

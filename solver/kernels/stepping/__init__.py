"""The roll back through time, by steps and across moments."""

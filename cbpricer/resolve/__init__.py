"""Turns dates, conventions and curves into the solver's numbers. Only this imports QuantLib."""

"""Fits AFV's own volatility and base hazard to the market's calls and survival curve."""

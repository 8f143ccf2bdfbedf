"""Price, Greeks, implied values and surfaces: what a caller asks for."""

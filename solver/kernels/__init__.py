"""The compiled engine. Every kernel works on plain floats and, unchanged, on `lanes.Lanes`."""

"""The HTTP service and the command line. They know no finance: `cbpricer` does."""

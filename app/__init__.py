"""The HTTP service and the command line. It imports `solver`, never the reverse."""

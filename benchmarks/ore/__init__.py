"""The Open Source Risk Engine as a second peer."""

"""How layers trade values: the one mechanism for a second state."""

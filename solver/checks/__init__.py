"""What the public functions accept, and its conversion to plain floats and tuples."""

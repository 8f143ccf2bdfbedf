"""What rights pay, where they are used, and how the result is read."""

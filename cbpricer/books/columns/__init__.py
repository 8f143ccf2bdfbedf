"""What each header means: a field, with a unit, or a column of the user's own."""

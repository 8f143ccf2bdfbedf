"""A bond and its market as one problem, before any mesh is chosen."""

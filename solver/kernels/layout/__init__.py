"""What a solve holds in memory: its terms, its mesh and its workspace."""

"""Elements, meshes and their cached sparse matrices."""

"""Meshes and steps by rule, the call into the kernels, and error control."""

"""What Numba is taught: how kernels are compiled and kept, and the types that they use."""

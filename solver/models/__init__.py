"""The market as the kernels read it, and the credit models."""

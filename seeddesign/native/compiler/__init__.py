"""Turns a kernel into an object file. Only the compiler's own process imports this, and numba."""

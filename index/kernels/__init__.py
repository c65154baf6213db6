"""The arrays of a reference and of a library, and the compiled steps that read and sort them."""

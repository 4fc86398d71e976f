"""What every layer uses: kernels, matrices, names, text files and the result."""

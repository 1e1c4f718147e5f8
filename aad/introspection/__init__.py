"""What a function tells about itself: whose it is, what its code reaches, and what its docstring says."""

"""A solution: how it is packed, and the paper's components that build and change one."""

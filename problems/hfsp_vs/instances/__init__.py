"""What follows from a shop: its bounds, the arrays that components see, and random shops of its kind."""

"""Starting points that `aad new` writes."""

"""Framework plugins, installed as `aad.frameworks`. They know no problem."""

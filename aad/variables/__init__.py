"""The kinds of variable that a problem may declare, and where their values lie in a solution."""

"""When an operation, which is one lot at one stage, starts and ends.

`forward` is the rule. Every decoder and every printed schedule goes through it. `plain`, `mirrored` and `soft` are fast
forms for special purposes: each names in SERVES the features of a shop that it knows, and is tested against `forward`.
"""

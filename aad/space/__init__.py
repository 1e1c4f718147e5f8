"""Parameter spaces: domains, conditions, forbidden rules, and their exchange with ConfigSpace."""

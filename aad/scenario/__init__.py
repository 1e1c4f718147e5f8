"""irace's files: parameters, scenarios, configurations and target runners."""

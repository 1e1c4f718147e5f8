"""Racing, which the tuners ifrace, guided and gradient share."""

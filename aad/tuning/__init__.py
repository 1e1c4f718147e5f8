"""From a tuner's proposals to stored costs."""

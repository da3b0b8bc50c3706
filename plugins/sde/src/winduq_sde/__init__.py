"""Response statistics by integrating stochastic differential equations."""

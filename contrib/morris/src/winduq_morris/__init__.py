"""Morris screening by elementary effects."""

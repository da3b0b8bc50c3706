"""Response statistics by spectral synthesis and time integration."""

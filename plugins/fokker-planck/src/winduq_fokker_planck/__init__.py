"""Response densities by finite elements on the Fokker–Planck equation."""

"""Response statistics by linear theory and the Lyapunov equation."""

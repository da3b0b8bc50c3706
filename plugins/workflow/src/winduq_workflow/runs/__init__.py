"""Tables of runs, and the steps that make them."""

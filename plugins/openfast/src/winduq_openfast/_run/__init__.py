"""Running OpenFAST on an edited copy of a deck."""

"""OpenFAST as a simulator, and readers for its files."""

"""An OpenFAST model's input files, read and edited by key."""

"""The files that OpenFAST and TurbSim write."""

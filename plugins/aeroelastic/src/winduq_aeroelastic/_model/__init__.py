"""From a turbine's description and the inputs of its runs to the numbers that the kernel reads."""

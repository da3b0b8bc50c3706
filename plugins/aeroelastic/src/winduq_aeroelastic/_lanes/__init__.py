"""Sixteen runs at once, as a number type for numba.

A `Lanes` holds one float32 for each run and compiles to an LLVM vector. Code written with it reads as that of one run,
is vectorised whatever its shape, and cannot mix two runs. LLVM splits the vector to suit the processor at hand.
"""

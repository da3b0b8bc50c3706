"""The affine-invariant ensemble sampler."""

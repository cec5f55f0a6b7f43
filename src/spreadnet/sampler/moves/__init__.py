"""The moves of the fast sampler, one to a file. Each leaves the posterior invariant."""

"""The sampler for few cases in a large population, which follows the uninfected only as totals."""

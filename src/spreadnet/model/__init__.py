"""The model: settings, priors, densities and simulation."""

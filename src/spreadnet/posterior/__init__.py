"""Fitted results: diagnostics, storage, predictive checks and forecasts."""

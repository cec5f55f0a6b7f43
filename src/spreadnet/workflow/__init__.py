"""Whole tasks that join the layers below: one fit, a comparison of models, a batch."""

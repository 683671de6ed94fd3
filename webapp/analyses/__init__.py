"""Analyses: what members submit, the steps that move them on, and what is kept of them."""

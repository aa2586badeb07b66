"""Plots as plain data, drawn live or still, and the explorers built from them."""

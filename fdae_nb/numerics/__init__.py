"""Weights, quadrature, memory and Newton iteration: arrays in, arrays out."""

"""Studies that take many solves: convergence, published tables, sweeps and fits."""

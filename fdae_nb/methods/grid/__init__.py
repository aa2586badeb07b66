"""What the methods on a uniform grid share: the nodes, and the march from one to the next."""

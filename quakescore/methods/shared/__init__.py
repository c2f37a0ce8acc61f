"""What several families of methods share, and the inputs of each kind of model."""

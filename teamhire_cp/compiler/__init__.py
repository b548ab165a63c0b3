"""From a specification to sparse arrays and integer programs, and from their plans back."""

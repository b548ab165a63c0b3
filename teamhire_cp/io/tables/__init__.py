"""What the cells of a firm's tables mean."""

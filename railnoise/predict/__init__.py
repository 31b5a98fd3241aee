"""Published prediction methods, one module each."""

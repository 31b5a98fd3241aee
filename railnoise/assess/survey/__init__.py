"""The survey file's schema, one module per topic."""

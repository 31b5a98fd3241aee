"""Sound level meters' exports: one module for each format, found through the registry."""

"""Pure functions on level histories and samples."""

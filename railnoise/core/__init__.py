"""What every layer shares: decibels, bands, time, the level history, messages and errors."""

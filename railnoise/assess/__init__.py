"""From files and a survey to an Assessment."""

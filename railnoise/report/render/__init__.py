"""One laid-out document, written in each format."""

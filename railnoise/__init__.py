"""Railway-noise field measurements under Method C."""

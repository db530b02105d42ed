"""What reacts to the user. No statistics."""

"""What if: added deaths, poor breeding and help."""

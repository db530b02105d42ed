"""Monthly weather for a place, and climate models' runs for it, from Open-Meteo."""

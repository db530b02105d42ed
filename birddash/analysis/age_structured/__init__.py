"""The age-structured climate model of Gamelon et al. (2017): from ringing data to a forecast."""

"""From ringing records to a forecast: the age-structured climate model, step by step."""

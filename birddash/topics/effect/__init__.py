"""Whether management worked, or harm was done."""

"""How strong is density dependence, per year and per generation?"""

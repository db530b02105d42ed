"""How much does a population fluctuate, and is it regulated?"""

"""Which local populations will vanish?"""

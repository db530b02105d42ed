"""Which rates drive growth, at which density?"""

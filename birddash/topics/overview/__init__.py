"""How is this population doing?"""

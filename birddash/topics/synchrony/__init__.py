"""Do neighbouring populations move together?"""

"""How do species differ?"""

"""Is it rising or falling, and how fast?"""

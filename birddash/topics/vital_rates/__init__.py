"""What do nests, ringed young and recaptured adults say of the vital rates?"""

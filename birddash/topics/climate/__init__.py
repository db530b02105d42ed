"""What will the climate do to a population that has only been counted?"""

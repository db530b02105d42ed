"""What several topics present alike. Topics import these modules, and never each other."""

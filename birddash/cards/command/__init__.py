"""What a topic's command is, and how all of them read and report."""

"""Long work. A job is a row in the database; the queue only delivers its key, and a child process does it."""

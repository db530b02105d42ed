"""Long work. huey's consumer runs a task for each job, which starts a child process and keeps the job's row current."""

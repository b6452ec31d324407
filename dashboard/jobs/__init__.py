"""Background work: a pool of processes, and the tasks that they run."""

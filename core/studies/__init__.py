"""Many runs, their statistics, and the published results."""

"""The library's functions: declarations and little else."""

"""What every stage shares: arrays, errors, checks, files, rotations and tolerances."""

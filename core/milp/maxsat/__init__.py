"""Programs in binary columns, solved by a SAT solver. It knows nothing of grids."""

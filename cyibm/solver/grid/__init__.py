"""How the grid is shared out: among threads, among MPI ranks, and in memory."""

"""PFTH and PCTH as named blocks of sparse rows. Nothing here imports a solver."""

"""The algorithms of Sun et al. (PLoS ONE 13(8): e0201596, 2018). docs/paper.md has the choices made."""

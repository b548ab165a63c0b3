"""The algorithms of Sun et al. (PLoS ONE 13(8): e0201596, 2018). See docs/paper.md."""

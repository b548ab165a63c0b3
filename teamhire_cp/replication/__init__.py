"""The paper's experiments, with a verdict on each of its findings."""

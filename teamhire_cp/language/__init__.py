"""The modelling language: expressions, the builder, and the specification that it makes."""

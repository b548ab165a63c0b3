"""One solve from start to result: by the engine, a whole program or a native model."""

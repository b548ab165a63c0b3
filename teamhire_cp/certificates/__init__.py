"""Certificates: what one holds, how it is written, and the verifier that checks it."""

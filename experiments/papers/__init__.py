"""The papers' results, worked out again by the general code. One module per paper."""

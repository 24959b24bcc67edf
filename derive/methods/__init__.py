"""The algebra behind Cerone's methods, for any path: stepping, and the transformed equation."""

"""Where this copy is installed and whether it works. Importing it needs no other package."""

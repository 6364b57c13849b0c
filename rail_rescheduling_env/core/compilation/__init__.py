"""How the simulation becomes machine code. Nothing in this folder knows of railways."""

"""What the pictures show, worked out from results. Nothing here draws, or imports a drawing library."""

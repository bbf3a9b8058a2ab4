"""How well the working scale is told in fields that are not of 45°."""

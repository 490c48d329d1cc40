"""From a method's proposals to trials."""

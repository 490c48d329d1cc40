"""Small tools that every layer uses: array types, checks of arguments, compilation and locks."""

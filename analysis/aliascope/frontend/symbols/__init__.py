"""The class table: names, types, generics and overloads."""

"""The public classes and functions, thin and documented, over the layers below."""

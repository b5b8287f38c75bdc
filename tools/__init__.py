"""Scripts that build the package, the README and the website from the notebooks."""

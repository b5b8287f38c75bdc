"""Build the website from the notebooks: `python -m tools.site`."""


class SiteError(Exception):
    """The site cannot be built. The message says what to change."""

"""The library's pages, and a study's."""

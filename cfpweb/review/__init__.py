"""Handing in a study's data, questioning them, and returning or approving them."""

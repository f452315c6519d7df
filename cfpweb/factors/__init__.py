"""The factor library, and matching its factors to a study's rows."""

"""Worker processes that evaluate trials."""

"""Our best circuits, and the counts that others have published. The search never reads either."""

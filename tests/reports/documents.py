def without_ids(value):
    """A results document without what differs between installations: the slug and primary keys."""
    if isinstance(value, dict):
        return {
            key: without_ids(item)
            for key, item in value.items()
            if key not in ("study", "id", "job", "functional_failure")
        }
    return [without_ids(item) for item in value] if isinstance(value, list) else value

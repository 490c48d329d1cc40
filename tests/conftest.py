def pytest_collection_modifyitems(items):
    """The workflow's tests are long, so none may be left to run alone at the end."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")

"""Long studies. Run each from the project's root, as `python -m studies.NAME`."""

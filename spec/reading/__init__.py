"""The second reader of sruar archives. Each module follows one part of the specification."""

"""What a user sees in the project: styles, the layer tree, and what a dialog offers."""

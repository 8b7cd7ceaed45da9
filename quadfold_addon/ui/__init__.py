"""What features build their operators, panels and dialogs from."""

"""The program around the tabs: its window, menus, files and autosave."""

"""The pages in the browser. They are a thin door to the same functions and the same files."""

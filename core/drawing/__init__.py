"""How a grid is drawn, on the screen and in files: positions, marks, pictures and SVG."""

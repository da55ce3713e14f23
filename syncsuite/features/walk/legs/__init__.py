"""Walking from a sensor on a shank, on a thigh or in a pocket, and what one leg or two show."""

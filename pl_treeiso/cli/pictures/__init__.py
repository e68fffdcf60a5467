"""The pictures, drawn with matplotlib and without the state of pyplot."""

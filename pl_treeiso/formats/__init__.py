"""One reader for each file format. Readers give plain records, of which `Tree` makes trees."""

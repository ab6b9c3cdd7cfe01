"""Z/2 intersection homology: Betti numbers, barcodes, chains and cycles."""

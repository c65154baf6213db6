"""A saved index: a folder with a manifest and the files of arrays that it lists."""

format_sources = files('box.c', 'bytes.c')

library_sources += files(
  'array.c',
  'attribute_set.c',
  'encoder.c',
  'open_tiles.c',
  'reader.c',
  'tile.c',
  'tile_cache.c',
  'tiling.c',
  'types.c',
  'unchanged.c',
  'workshop.c',
  'writer.c',
)

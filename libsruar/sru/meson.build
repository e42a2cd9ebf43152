library_sources += files(
  'dictionary.c',
  'hash_index.c',
  'piece_code.c',
  'plane_map.c',
  'planes.c',
)

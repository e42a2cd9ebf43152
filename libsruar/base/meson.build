library_sources += files(
  'box_list.c',
  'error.c',
  'pool.c',
)

library_sources += files(
  'node.c',
  'pieces.c',
  'rescue.c',
  'spine.c',
  'summarise.c',
  'table.c',
)

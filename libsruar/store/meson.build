library_sources += files(
  'file.c',
  'head.c',
  'scan.c',
  'store.c',
)

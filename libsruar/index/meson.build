library_sources += files(
  'sidecar.c',
  'tables.c',
)

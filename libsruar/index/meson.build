library_sources += files(
  'checkpoints.c',
  'sidecar.c',
  'tables.c',
)

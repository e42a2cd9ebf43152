library_sources += files(
  'arrays.c',
  'attributes.c',
  'commit.c',
  'handle.c',
  'log.c',
  'open.c',
  'sync_sidecar.c',
  'transaction.c',
  'view.c',
)

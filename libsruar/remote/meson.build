library_sources += files(
  'parcel.c',
  'worker.c',
  'writer.c',
)

library_sources += files(
  'file.c',
  'head.c',
  'parity.c',
  'parity_encode.c',
  'parity_equations.c',
  'parity_mend.c',
  'scan.c',
  'store.c',
)

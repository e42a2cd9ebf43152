library_sources += files(
  'bits.c',
  'choose.c',
  'coder.c',
  'cpu.c',
  'differences.c',
  'sample.c',
  'spans.c',
  'zstd_model.c',
)

subdir('categorical')
subdir('numeric')

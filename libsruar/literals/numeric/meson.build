library_sources += files(
  'bands.c',
  'bits.c',
  'census.c',
  'coder.c',
  'decode.c',
  'encode.c',
  'fit.c',
  'gains.c',
  'holes.c',
  'kernels_portable.c',
  'mapping.c',
  'mixer.c',
  'palette.c',
  'predictor.c',
  'rans.c',
  'recipe.c',
  'refine.c',
  'restore.c',
  'samples.c',
  'sheet.c',
  'solve.c',
  'state.c',
  'survey.c',
  'tails.c',
  'tokens.c',
  'volume.c',
  'wavefront.c',
)

if host_machine.cpu_family() == 'x86_64'
  foreach name, flags : {
    'avx2': ['-mavx2'],
    'avx512': ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
  }
    library_parts += static_library(
      'numeric-' + name, 'kernels_' + name + '.c',
      include_directories: library_include,
      c_args: flags + ['-mbmi', '-mbmi2', '-mpopcnt'],
      gnu_symbol_visibility: 'hidden',
      pic: true,
    )
  endforeach
endif

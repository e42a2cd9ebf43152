library_sources += files(
  'categorical.c',
  'cells.c',
  'hops_portable.c',
  'mixer.c',
  'planes.c',
  'questions.c',
  'range.c',
  'survey.c',
  'tallies.c',
  'templates.c',
)

if host_machine.cpu_family() == 'x86_64'
  library_parts += static_library(
    'categorical-avx2', 'hops_avx2.c',
    include_directories: library_include,
    c_args: ['-mavx2', '-mbmi', '-mbmi2', '-mlzcnt', '-mpopcnt'],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endif

care_support = static_library('care-support', 'disk.c', 'heap.c', 'sample.c', dependencies: test_deps)

care_wraps = []
foreach function : ['malloc', 'calloc', 'realloc', 'aligned_alloc', 'strdup', 'strndup']
  care_wraps += '-Wl,--wrap=' + function
endforeach

foreach name : ['every_byte', 'failed_io', 'failed_memory', 'forged', 'lost_sector', 'parity']
  program = executable(
    'test_' + name, 'test_' + name + '.c',
    link_whole: care_support,
    link_args: care_wraps,
    dependencies: test_deps,
  )
  test(name, program, suite: name in ['every_byte', 'failed_io'] ? ['care', 'exhaustive'] : 'care',
       timeout: 900)
endforeach

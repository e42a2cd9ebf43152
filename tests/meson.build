test_deps = [core_dep, dependency('cmocka')]

foreach folder : ['core', 'literals', 'sru', 'care', 'files', 'remote']
  subdir(folder)
endforeach

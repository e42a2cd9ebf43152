numeric_support = static_library('numeric-support', 'support.c', dependencies: test_deps)

foreach name : ['lengths', 'kernels', 'forms', 'restore', 'continuation', 'damage']
  test(
    'numeric-' + name,
    executable('numeric-' + name, name + '.c', link_with: numeric_support, dependencies: test_deps),
    timeout: 600,
  )
endforeach

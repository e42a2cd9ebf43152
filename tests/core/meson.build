core_support = static_library('core-support', 'support.c', dependencies: test_deps)

foreach name : ['history', 'large', 'model', 'transactions']
  test(
    name,
    executable('core-' + name, name + '.c', link_with: core_support, dependencies: test_deps),
    suite: 'core',
    timeout: 900,
  )
endforeach

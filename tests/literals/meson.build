stacks = static_library('stacks', 'stacks.c', dependencies: test_deps)

foreach name : ['continuation', 'damage', 'round_trip', 'sizes']
  test(
    'literals-' + name,
    executable(name, name + '.c', link_with: stacks, dependencies: test_deps),
    timeout: 300,
  )
endforeach

subdir('numeric')

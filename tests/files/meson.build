foreach name : ['cells', 'damage', 'history', 'misuse']
  test(
    'files-' + name,
    executable('test_' + name, 'test_' + name + '.c', 'support.c', dependencies: test_deps),
    timeout: 600,
  )
endforeach

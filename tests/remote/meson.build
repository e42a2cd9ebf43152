test('remote-pieces', executable('remote-pieces', 'pieces.c', dependencies: test_deps))

foreach name : ['piece_code', 'shells', 'triples']
  test('sru-' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: test_deps))
endforeach

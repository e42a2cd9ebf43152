core_support = static_library('core-support', 'support.c', dependencies: test_deps)

foreach name : ['history', 'large', 'model', 'transactions', 'vectors']
  test(
    name,
    executable('core-' + name, name + '.c', link_with: core_support, dependencies: test_deps),
    suite: name == 'history' ? ['core', 'exhaustive'] : 'core',
    workdir: name == 'vectors' ? meson.project_source_root() / 'spec/vectors' : meson.current_build_dir(),
    timeout: 900,
  )
endforeach

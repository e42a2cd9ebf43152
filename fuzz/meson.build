library_targets = [
  'appends',
  'archive',
  'categorical',
  'literals',
  'manifest',
  'numeric',
  'records',
  'sidecar',
  'words',
]
tool_targets = [
  'lzf',
  'npy',
  'outside',
  'region',
  'tiff_text',
]

fuzz_support = static_library(
  'fuzz-support', 'choices.c', 'growth.c', 'memory.c', 'stacks.c',
  dependencies: core_dep,
)

foreach name : library_targets + tool_targets
  executable(
    'fuzz-' + name, name + '.c',
    link_with: fuzz_support,
    link_args: '-fsanitize=fuzzer',
    dependencies: name in tool_targets ? [tool_dep, core_dep] : core_dep,
  )
endforeach

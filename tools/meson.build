tool_include = include_directories('.')
tool_deps = [sruar_dep, dependency('jansson')]
tool_args = []
tool_sources = files(
  'shell/archive.c', 'shell/command.c', 'shell/errand.c', 'shell/interrupt.c', 'shell/json.c',
  'shell/option.c', 'shell/output.c', 'shell/report.c', 'shell/text.c',
  'formats/npy.c', 'formats/npy_header.c', 'formats/raw.c',
  'arrays/attribute_json.c', 'arrays/attribute_parse.c', 'arrays/export.c', 'arrays/feed.c',
  'arrays/frames.c', 'arrays/import.c', 'arrays/inputs.c', 'arrays/layout.c', 'arrays/lookup.c',
  'arrays/region.c', 'arrays/room.c', 'arrays/settings.c', 'arrays/sink.c', 'arrays/target.c',
  'arrays/walk.c', 'arrays/coordinate.c', 'arrays/describe.c', 'arrays/sources.c',
  'listing/json.c', 'listing/text.c',
  'append.c', 'create.c', 'extract.c', 'list.c',
  'index.c',
  'protect.c', 'repair.c', 'verify.c', 'shell/faults.c',
  'inspect.c', 'inspect_picture.c',
)

# Each folder adds to tool_sources, tool_deps and tool_args.
subdir('formats')
subdir('files')

# All but main, so that fuzzers can reach the parsers.
tool_library = static_library(
  'sruar-tool', tool_sources,
  include_directories: tool_include,
  c_args: tool_args,
  dependencies: tool_deps,
)
tool_dep = declare_dependency(
  link_with: tool_library,
  include_directories: tool_include,
  compile_args: tool_args,
  dependencies: tool_deps,
)

sruar_tool = executable('sruar', 'main.c', dependencies: tool_dep, install: true)

if not get_option('python')
  subdir('install')
endif

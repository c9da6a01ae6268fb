# What stock Lua loads for `require "imlab"`, where its default search path looks.
lua_module = shared_module(
  'imlab',
  name_prefix: '',
  link_whole: bindings,
  link_with: core,
  dependencies: core_dependencies,
  install: true,
  install_dir: get_option('prefix') == '/usr' ? get_option('libdir') / 'lua/5.4' : 'lib/lua/5.4',
)

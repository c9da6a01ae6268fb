embedded += files('imlab/_host/calls.py', 'imlab/_host/files.py', 'imlab/_host/wire.py')

# Debian's folder serves every version of Python. Elsewhere it is that of the Python that runs meson.
python_folder = 'lib/python3/dist-packages'
if get_option('prefix') != '/usr' or not import('fs').exists('/etc/debian_version')
  python = import('python').find_installation(required: false)
  python_folder = python.found() ? python.get_install_dir() : python_folder
endif
install_subdir(
  'imlab',
  install_dir: python_folder,
  exclude_directories: ['__pycache__', '_host/__pycache__'],
)

-- From a clone of a git URL to a package, which then has to work with the checkout gone.
local t = require "support"

t.test("a clone builds a package that names its dependencies", function()
  t.succeeds(([[set -e
    mkdir origin
    tar -C %s -cf - --exclude='./build*' --exclude=./.git . | tar -xf - -C origin
    git -C origin init -q && git -C origin add -A
    git -C origin -c user.name=test -c user.email=test@localhost commit -qm test
    git clone -q "file://$PWD/origin" clone
    clone/scripts/package
    "$IMLAB_PYTHON" -m venv --system-site-packages --without-pip venv
    venv/bin/python -m pip install -q --no-index --no-build-isolation "git+file://$PWD/origin"
    rm -rf origin clone
    dpkg-deb --extract imlab_*.deb root
    mkdir elsewhere]]):format(t.quote(t.source)))
  t.contains(
    t.succeeds("dpkg-deb --field imlab_*.deb Depends"),
    "libfftw3",
    "liblua5.4",
    "libreadline",
    "libmatio",
    "gnuplot"
  )
  t.contains(
    t.succeeds("dpkg-deb --contents imlab_*.deb"),
    "man1/imlab.1",
    "examples/labs/lab1.lua",
    "imlab/detector.h",
    "imlab/options.h",
    "imlab/equalizer.h",
    "imlab/estimator.h",
    "imlab/stage.h",
    "dist-packages/imlab/__init__.pyi",
    "examples/notebook.ipynb",
    "copyright"
  )
end)

t.test("the installed program draws Figure 3 in any directory", function()
  t.contains(
    t.succeeds(
      ("cd elsewhere && ../root/usr/bin/imlab -e %s --example fig3"):format(t.quote(t.coarse))
    ),
    "4x4 IM (4,2) BPSK near-ml gains"
  )
  assert(t.read("elsewhere/fig3.png"):find("^\137PNG"))
end)

t.test("Python imports it from the .deb, and from pip", function()
  local script = t.quote([[import imlab as im, os
print(im.sweep(im.link(), snr=5, frames=30, quiet=True)[0][0].errors, os.listdir(im.__path__[0]))]])
  local errors = im.sweep { im.link {}, snr = 5, frames = 30 }[1][1].errors .. " ["
  local packaged = 'PYTHONPATH=root/usr/lib/python3/dist-packages "$IMLAB_PYTHON" -c '
  t.contains(t.succeeds(packaged .. script), errors)
  t.contains(t.succeeds("IMLAB=root/usr/bin/imlab venv/bin/python -c " .. script), errors, "py.typed", ".pyi")
  t.succeeds([[dpkg-deb --control imlab_*.deb control && DPKG_ROOT=$PWD/root control/prerm remove
    ! find root -name __pycache__ | grep .]])
end)

t.test("stock Lua loads the module", function()
  t.write(
    "stock.lua",
    [[local im = require "imlab"
    print(set, im.sweep{im.link{}, snr=5, frames=30, plot=false}[1][1].errors)]]
  )
  local output =
    t.succeeds('LUA_CPATH="$(echo "$PWD"/root/usr/lib/*/lua/5.4)/?.so" lua5.4 stock.lua')
  t.contains(
    output,
    ("\nnil\t%d\n"):format(im.sweep { im.link {}, snr = 5, frames = 30 }[1][1].errors)
  )
end)

t.test(
  "the C examples build with pkg-config, and the library exports only its interface",
  function()
    local output = t.succeeds([[set -e
    lib=$(dirname "$PWD"/root/usr/lib/*/libimlab.so)
    export PKG_CONFIG_PATH="$lib/pkgconfig" PKG_CONFIG_SYSROOT_DIR="$PWD/root" LD_LIBRARY_PATH="$lib"
    export PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1
    examples=root/usr/share/imlab/examples
    cc $examples/ber.c $(pkg-config --cflags --libs imlab) -o ber
    cc -O2 -shared -fPIC $(pkg-config --cflags imlab) $examples/detectors/matched.c -o matched.so
    root/usr/bin/imlab -e 'print(im.detector("matched", "matched.so"))'
    ./ber
    nm -D --defined-only "$lib/libimlab.so" | grep -vc ' imlab_' || true]])
    local point =
      im.sweep { im.link { tx = 4, rx = 4, k = 3, mod = "qpsk" }, snr = 10, precision = 0.05 }[1][1]
    t.contains(
      output,
      "written in C",
      "7.47 bit/s/Hz",
      ("10 dB  BER %.2e"):format(point.ber),
      ")\n0\n"
    )
  end
)

t.test(
  "the package works under mpirun",
  function() t.equal(t.succeeds(t.mpirun .. " -n 2 root/usr/bin/imlab -e 'print(im.ranks)'"), "2\n") end
)

t.test("the installed manual's links lead to installed files", function()
  local manual, outside = "root/usr/share/doc/imlab/", 0
  for target in t.succeeds("cat " .. manual .. "*.md"):gmatch("%]%(([%w./_-]+)[#)]") do
    assert(t.exists(manual .. target), target)
    outside = outside + (target:find("^%.%./") and 1 or 0)
  end
  assert(outside > 0)
end)

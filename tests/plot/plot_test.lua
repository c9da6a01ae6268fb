-- Plots as text, through a real gnuplot, and in a real window.
local t = require "support"
local canvas = require "imlab.plot.canvas"

local KINDS = require("imlab.plot.signals").kinds

t.test("a text plot puts its points where they belong", function()
  local lines = canvas.render({
    logy = true,
    xrange = { 0, 10 },
    yrange = { 1e-4, 1 },
    series = { { x = { 0, 10 }, y = { 1, 1e-4 }, style = "curve", colour = 1, label = "a\27b" } },
  }, 40, 12, false)
  t.contains(lines[2], " 10⁰┤o")
  assert(lines[9]:find("^10⁻⁴┤.*o$"))
  t.contains(lines[12], "o a\\x1bb")
end)

t.test("every kind of plot draws as text and as a file, for unusual links too", function()
  for _, link in ipairs {
    im.link {
      k = 3,
      mod = "qpsk",
      nfft = 64,
      code = "ldpc-1/2",
      iterations = 2,
      detector = "k-best",
      label = "two rounds",
    },
    im.link { k = 3, mod = "qpsk", nfft = 64 },
    im.link { detector = "ml", channel = "iid", nfft = 4 },
    im.link { scheme = "alamouti", code = "conv-1/2", estimator = "ls", doppler = 100, nfft = 32 },
  } do
    local frame = link:frame { snr = 5 }
    for _, kind in ipairs(KINDS) do
      kind = kind == "exit" and link.code == "none" and "bit_llr" or kind
      local options = { frames = 3, file = kind .. ".svg" }
      local figure = require("imlab.plot.signals").figure(frame, kind, options)
      t.equal(#canvas.render(figure, 79, 20, false), 20, kind)
      frame:plot(kind, options)
      t.contains(t.read(kind .. ".svg"), "</svg>", "5 dB, frame 1")
    end
    t.equal(frame.stage, "start")
  end
end)

t.test("the constellation shows each subcarrier once, by what was sent", function()
  local frame = im.link { k = 3, mod = "qpsk" }:frame { snr = 60 }
  local on, off, wrong, ideal =
    table.unpack(require("imlab.plot.signals").figure(frame, "constellation").panels[2].series)
  t.equal({ #on.x, #off.x, #wrong.x, #ideal.x }, { 768, 256, 0, 4 })
  t.near(im.array(on.x):abs(), math.sqrt(0.5), 0.05)
  t.near(im.array(off.y), 0, 0.05)
end)

t.test("pictures are real PNG, SVG and PDF, and labels stay as typed", function()
  local label = 'a_b^c @x `touch pwned` "q" \'r\' \\101 %s {z}1\nsystem("touch pwned")'
  local result = im.sweep { im.link { label = label }, snr = { 0, 10 }, frames = 10 }
  for extension, start in pairs { png = "^\137PNG", svg = "^<%?xml", pdf = "^%%PDF" } do
    local path = "|`touch pwned` '." .. extension
    result:plot { file = path, title = label }
    assert(t.read(path):find(start), extension)
  end
  t.contains(
    t.read("|`touch pwned` '.svg"),
    "a_b^c @x `touch pwned` \"q\" 'r' \\101 %s {z}1",
    'system("touch pwned")'
  )
  t.equal(t.exists("pwned"), false)
  t.fails(function() result:plot { file = "missing/a.png" } end, "missing/a.png")
end)

t.test("an SVG is well-formed, whatever the text", function()
  local label = "]]> <a> &amp; --> \1 \u{ffff}"
  im.curve({ 0, 5 }, { 0.1, 0.01 }, label):plot { file = "odd.svg", title = label }
  t.contains(
    t.succeeds [[/usr/bin/python3 -c 'import xml.etree.ElementTree as e
print(*e.parse("odd.svg").getroot().itertext())']],
    "]]> <a> &amp; -->"
  )
end)

t.test("a ~/.gnuplot changes no picture", function()
  local curve = im.curve({ 0, 5 }, { 0.1, 0.01 })
  curve:plot { file = "without.png" }
  t.write(".gnuplot", 'set print "-"; print "hello"; set terminal svg; set output "stolen.svg"\n')
  local drawn, problem = pcall(curve.plot, curve, { file = "with.png" })
  os.remove(".gnuplot")
  assert(drawn, problem)
  assert(t.read("with.png") == t.read("without.png") and not t.exists("stolen.svg"))
end)

for name, case in pairs {
  missing = { words = "not installed" },
  dies = { script = "read line; exit 3", words = "has ended" },
  ["cannot reach the display"] = { -- as gnuplot-qt does
    script = "echo 'could not connect to display\nThis application failed to start' >&2; exec /bin/sleep 100",
    words = "cannot open a window: could not connect to display",
  },
  stalls = { script = "exec /bin/sleep 100", words = "has not answered" },
} do
  t.test(
    "if gnuplot "
      .. (case.script and name or "is missing")
      .. ", there is one message and the sweep goes on",
    function()
      local folder = name:gsub(" ", "-")
      t.succeeds("mkdir " .. folder)
      if case.script then
        t.succeeds("chmod +x " .. t.write(folder .. "/gnuplot", "#!/bin/sh\n" .. case.script))
      end
      t.write(
        "sweep.lua",
        "print(im.sweep{im.link{}, snr=0, errors=1e15, seconds=0.6, threads=1}[1][1].stop)"
      )
      local output, errors =
        t.succeeds(("PATH=$PWD/%s %s --quiet --plot window sweep.lua"):format(folder, t.program))
      t.equal({ output, select(2, errors:gsub("\n", "")) }, { "seconds\n", 1 }, errors)
      t.contains(errors, case.words)
    end
  )
end

t.test("without a working window, a sweep's curve is drawn as text", function()
  local _, errors =
    t.succeeds("DISPLAY=:0 PATH=/nowhere " .. t.program .. " -e 'sweep{snr={0, 5}}'")
  t.contains(errors, "not installed", "10⁻¹┤")
end)

t.test("real windows: they follow the frame, may be closed, and outlive the script", function()
  t.write(
    "windows.lua",
    [[
    local function await(command) while not os.execute("sleep 0.1; " .. command .. " >/dev/null 2>&1") do end end
    local function picture() return io.popen("xwd -silent -name 'imlab: llr' | cksum"):read("a") end
    closer = io.popen("until xdotool search --onlyvisible --name 'imlab: sweep' windowfocus mousemove 300 300; "
      .. "do sleep 0.1; done; "
      .. "while xdotool search --onlyvisible --name 'imlab: sweep'; do xdotool key q; sleep 0.2; done; "
      .. "sleep 1; kill -INT $PPID")
    print(im.sweep{im.link{}, snr=0, frames=1e12, threads=1}[1][1].stop)
    plot.llr()
    await("xdotool search --onlyvisible --name 'imlab: llr'")
    local before = picture()
    set{snr=-5}
    while picture() == before do end
    print("followed")]]
  )
  local output, errors = t.shell(
    ("xvfb-run -a -s '-noreset -screen 0 1280x1024x24' timeout 60 sh -c %s"):format(
      t.quote(
        t.program
          .. " --quiet windows.lua; sleep 0.5; xdotool search --onlyvisible --name imlab: getwindowname %@"
      )
    )
  )
  t.contains(output, "interrupted\n", "followed\nimlab: llr\n")
  t.equal(select(2, errors:gsub("the plot window was closed", "")), 1, errors)
end)

t.test("an x11 window is not taken for closed", function()
  t.write(
    "x11.lua",
    [[im.sweep{im.link{label="Zürich"}, snr=0, errors=1e15, seconds=3, threads=1}]]
  )
  local _, errors = t.succeeds(("GNUTERM=x11 xvfb-run -a %s --quiet x11.lua"):format(t.program))
  t.equal(errors, "")
end)

t.test("error bars belong to the rate that is drawn", function()
  local result = im.sweep { im.link {}, snr = 15, frames = 50 }
  for _, metric in ipairs { "ber", "fer" } do
    local series = require("imlab.plot").curve_figure({ result }, { metric = metric }).series[1]
    local point = result[1][1]
    t.equal(
      { series.low[1], series.y[1], series.high[1] },
      { point[metric .. "_low"], point[metric], point[metric .. "_high"] }
    )
  end
end)

t.test("windows stand side by side, each panel in its own, and can be listed and closed", function()
  t.write(
    "several.lua",
    [[
    local function shown(count)
      local places
      repeat
        places = io.popen("sleep 0.1; xdotool search --onlyvisible --name imlab: getwindowgeometry %@"):read("a")
      until select(2, places:gsub("Position", "")) == count
      return places
    end
    plot.constellation()
    plot.llr()
    plot.llr{subblock = 2, window = "second"}
    io.write(shown(4), table.concat(plot.windows(), "|"), "\n")
    plot.close("constellation")
    shown(2)
    print(table.concat(plot.windows(), "|"), pcall(plot.close, "third"))
    plot.close()
    shown(0)
    current.frame:step()
    print(#plot.windows() .. " left")]]
  )
  local output = t.succeeds(
    ("xvfb-run -a -s '-noreset -screen 0 1600x1200x24' timeout 60 %s several.lua"):format(t.program)
  )
  t.contains(
    output,
    "constellation, received|constellation|llr|second\nllr|second\tfalse",
    '"third"',
    "0 left"
  )
  local boxes = {}
  for x, y, width, height in output:gmatch("Position: (%d+),(%d+).-Geometry: (%d+)x(%d+)") do
    for _, box in ipairs(boxes) do
      assert(
        x + 0 >= box.right or x + width <= box.x or y + 0 >= box.foot or y + height <= box.y,
        output
      )
    end
    boxes[#boxes + 1] = { x = x + 0, y = y + 0, right = x + width, foot = y + height }
  end
  t.equal(#boxes, 4)
end)

t.test("no octal escape has a fourth digit, on which gnuplot 5 and 6 disagree", function()
  local title = "one\n2 5%0 $7 `8"
  local curve = im.curve({ 0, 5 }, { 0.1, 0.01 }, title)
  curve:plot { file = "digits.gp", title = title }
  assert(not t.read("digits.gp"):find("\\%d%d%d%d"))
  curve:plot { file = "digits.svg", title = title }
  t.contains(t.read("digits.svg"), ">one<", ">2 5%0 $7 `8<")
end)

t.test("a logarithmic axis of one decade names each power once", function()
  im.curve({ 0, 5 }, { 0.9, 0.2 }):plot { file = "decade.svg", yrange = { 0.1, 1 } }
  t.equal(select(2, t.read("decade.svg"):gsub(">\u{2212}1<", "")), 1)
end)

t.test("an x11 window gets ASCII, and plain minus signs", function()
  local layout = require("imlab.plot.page").lay_out { title = "Zürich −1 α 中", series = {} }
  local commands = require("imlab.plot.script").commands(layout, "window")
  t.write("x11.gp", "set terminal x11\n" .. commands .. "show title; show minussign\n")
  local _, shown = t.succeeds("GNUTERM=x11 xvfb-run -a gnuplot x11.gp")
  t.contains(shown, "Zurich -1 alpha ?", "no special minus sign")
end)

t.test("a picture that cannot be written whole is an error, and leaves the old file", function()
  for _, extension in ipairs { "png", "pdf", "svg", "tex", "gp" } do
    local path = t.write("kept." .. extension, "old")
    t.write("cut.lua", ("im.plot{y = im.range(1, 500), file = %q}"):format(path))
    local _, errors, status = t.shell(("(ulimit -f 2; %s cut.lua)"):format(t.program))
    t.equal({ status, t.read(path) }, { 1, "old" }, errors)
    assert(errors:find("not saved") or errors:find("File too large"), errors)
  end
end)

-- What the views and the plots in text say, against the frame that they show.
local t = require "support"
local Terminal = require "terminal"
local bars = require "imlab.plot.bars"
local canvas = require "imlab.plot.canvas"
local signals = require "imlab.plot.signals"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"

local SETTINGS = "tx=4, rx=4, k=3, mod='qpsk', snr=6"

local function open(settings, width, height)
  local command = ("%s --tui -e %s"):format(t.program, t.quote("set{" .. settings .. "}"))
  local terminal = Terminal.open(command, width, height)
  terminal:expect("? help")
  return terminal
end

local function panel(link, kind, options)
  return style.main_panel(signals.figure(link:frame { snr = 30 }:run(), kind, options))
end

t.test("a narrow pane has the LLR and the mark of a wrong row", function()
  local frame = im.link { tx = 4, rx = 4, k = 3, mod = "qpsk" }:frame { snr = 6 }:run()
  local first = frame.mistakes[1]
  local terminal <close> = open(SETTINGS, 160, 48)
  terminal:press("r x"):expect("wrong index")
  local screen = terminal:press("2"):expect(
    "╭─ 2 constellation ──────────────────────────────────────────────────"
  )
  for n = 3, 4 do
    t.contains(screen, text.complex(frame.llr[first.antenna][first.subblock][n]) .. "  <")
  end
end)

t.test("the map of a round's errors has that round's counts, and 0 is its EXIT chart", function()
  local link = im.link { tx = 4, rx = 4, k = 3, mod = "qpsk", code = "ldpc-1/2", iterations = 4 }
  local frame = link:frame { snr = -0.5 }:run()
  local wrong = (frame.bits - frame.decided_bits):abs():sum()
  assert(wrong < frame.index_errors)
  local terminal <close> = open(SETTINGS .. ", code='ldpc-1/2', iterations=4, snr=-0.5", 80, 24)
  terminal:press("r 9"):expect("Round 4:", ("before its decoder, %d bits"):format(wrong))
  terminal:press("0"):expect("EXIT chart", "3─", "4─", "┘", "9 errors  0 EXIT")
end)

t.test("at 80 columns the tabs stand apart, and the footer has the keys of a first run", function()
  local terminal <close> = open(SETTINGS, 80, 24)
  terminal:expect(" 1 signal  2 I/Q  3 subblock  ", "  9 errors\n", "r run  x error", "q quit")
  terminal:press("6"):expect("most easily mistaken for rows 2, 3,", "The symbols, by their bits")
end)

t.test("the grid names its rows, and says what it leaves out", function()
  local link = im.link { tx = 4, rx = 4 }
  local one = panel(link, "grid", { antenna = 3 })
  t.equal(
    { one.ylabel, one.yrange, one.title },
    { "Subcarrier", { 0.5, 4.5 }, "Active subcarriers of antenna 3" }
  )
  t.equal(panel(link, "grid").ylabel, "Transmit antenna")
  local joint = panel(link:with { scheme = "gsm" }, "grid", { antenna = 1 })
  t.equal({ #joint.series[1].x, joint.yrange }, { 2 * 256, { 0.5, 4.5 } })
  t.contains(joint.title, "Active antennas, the first 256 of 512")
  t.equal(panel(link:with { scheme = "gsm" }, "errors").yrange, { 0.5, 1.5 })
end)

t.test("dual-mode shows two sets, and nothing that is off", function()
  local link = im.link { scheme = "dual-mode", tx = 1, rx = 4 }
  t.contains(tostring(link.table), "[A B A B]")
  t.contains(tostring(im.link { lut = link.table }.table), "[s1 0  s2 0 ]")
  local a, b = table.unpack(panel(link, "constellation").series)
  t.equal({ a.label, b.label, #a.x, #b.x }, { "set A", "set B", 256, 256 })
  for i = 1, 256 do -- with BPSK, A is real and B imaginary
    assert(math.abs(a.x[i]) > math.abs(a.y[i]) and math.abs(b.y[i]) > math.abs(b.x[i]))
  end
end)

t.test("beside its table are all points of both sets, and every frame keeps to them", function()
  for _, mod in ipairs { "qpsk", "8psk", "256qam" } do
    local link = im.link { scheme = "dual-mode", tx = 1, rx = 4, k = 3, mod = mod, nfft = 64 }
    local drawn, letter_at = require("imlab.tui.views.mapping").symbols(link).series, {}
    local function place(x, y) return ("%.6f %.6f"):format(x + 9, y + 9) end
    for _, set in ipairs(drawn) do
      t.equal(#set.x, #link.points)
      for i, letter in ipairs(set.names) do
        letter_at[place(set.x[i], set.y[i])] = letter
      end
    end
    local frame = link:frame { snr = 0 }:run("map")
    local is_first = require("imlab.reports.sets").of_frame(frame)
    for i, x in ipairs(frame.x:reshape(64)) do
      t.equal(letter_at[place(x.re, x.im)], is_first[i] and "A" or "B", mod)
    end
  end
end)

t.test("every scheme has every plot and every view", function()
  local views, ui =
    require "imlab.tui.views", { antenna = 2, subblock = 3, row = 2, scroll = {}, log = {} }
  for _, parameter in ipairs(require("imlab.native").parameters) do
    for _, scheme in ipairs(parameter.key == "scheme" and parameter.choices or {}) do
      local frame =
        im.link { scheme = scheme, nfft = 64, code = "conv-1/2", cfo = 50 }:frame { snr = 3 }:run()
      require("imlab.workbench.workspace").set(frame)
      for _, kind in ipairs(signals.kinds) do
        t.equal(
          #canvas.render(signals.figure(frame, kind, { antenna = 2 }), 78, 16, true),
          16,
          scheme .. kind
        )
      end
      for _, name in ipairs(views.order) do
        for _, line in ipairs((views[name].draw(ui, 78, 16))) do
          assert(text.width(line) <= 78, scheme .. " " .. name)
        end
      end
    end
  end
end)

--- The eighths of a cell that a column of a plot in text fills, above its 0.
local function eighths_in(lines, column)
  local sum = 0
  for _, line in ipairs(lines) do
    local at = line:find("[│┤]") and utf8.offset(line, column)
    for eighths, mark in ipairs(bars.UPRIGHT) do
      sum = sum + (at and line:sub(at, at + #mark - 1) == mark and eighths or 0)
    end
  end
  return sum
end

t.test("bars are drawn to an eighth of a cell", function()
  t.equal({ bars.sideways(0), bars.sideways(0.01), bars.sideways(2.5) }, { "", "▏", "██▌" })
  for _ = 1, 50 do
    local height = 80 * math.random()
    local series = { style = "bars", colour = 1, x = { 1 }, y = { height }, width = 1 }
    local lines =
      canvas.render({ series = { series }, xrange = { 0, 2 }, yrange = { 0, 80 } }, 30, 13, false)
    t.near(eighths_in(lines, 17), height, 1)
  end
end)

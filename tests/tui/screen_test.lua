-- The full-screen view's panes, mouse, play key and slow work, on a real terminal.
local t = require "support"
local Terminal = require "terminal"

local open = Terminal.open_tui

t.test("a large screen shows several views, which one key moves together", function()
  local terminal <close> = open("", 170, 48)
  local frame = im.link {}:frame { snr = 10 }:run()
  local before = terminal:expect(
    "─ parameters",
    "─ 2 constellation",
    "─ 4 LLRs",
    frame.errors .. " of 1024 bits wrong"
  )
  local after =
    terminal:press("- - -"):expect(frame:set { snr = 7 }.errors .. " of 1024 bits wrong")
  for _, ink in ipairs { "°", "▒" } do
    assert(select(2, before:gsub(ink, "")) ~= select(2, after:gsub(ink, "")), ink)
  end
  terminal:press("E"):expect_gone("─ parameters")
  terminal:press("z"):expect_gone("─ 4 LLRs")
end)

t.test("at 80x24 the panel is folded, and editing shows help and choices", function()
  local terminal <close> = open()
  t.lacks(terminal:screen(), "nfft")
  terminal
    :press("e NPage NPage")
    :expect("Detector", "How the receiver decides", "mmse-llr-osic", "near-ml")
  terminal:click(terminal:find("near%-ml")):expect("detector=near-ml")
  terminal:press("PPage PPage PPage"):expect("code=none", "conv-1/2")
  terminal:press("Escape"):expect_gone("─ parameters")
end)

t.test("no word is cut, in a long title or a long chain", function()
  local terminal <close> = open()
  local setup = "tx=4, rx=4, channel='eva', doppler=300, estimator='lmmse', code='conv-1/2', nfft=64, cp=16, "
    .. "interleave=false, corr_tx=0.25, rician_k=1.5"
  local link = load("return im.link{" .. setup .. "}")()
  local screen = terminal:type(":set{" .. setup .. "}"):expect("─ 8 output")
  local top = screen:match("^(.-)1 signal")
  for word in (link.label .. " " .. table.concat(link:frame { snr = 0 }.stages, " ")):gmatch("%S+") do
    t.contains(top, " " .. word)
  end
  local text = require "imlab.util.text"
  t.equal(text.shorten("one two three", 11), "one two …")
  t.equal(
    text.fold({ "  one two three", "a  table's row" }, 10),
    { "  one two", "  three", "a …" }
  )
end)

t.test("a click picks a stage, a tab, a parameter or a subblock, and the wheel scrolls", function()
  local terminal <close> = open()
  terminal:click(terminal:find("unprefix")):expect("[unprefix]")
  terminal:click(terminal:find("3 subblock")):expect("subblock 1,")
  local column, row = terminal:find("%.%.%.%.")
  terminal:click(column + 20, row):expect("subblock 21,")
  terminal:click(column, row + 2, 65):expect("subblock 22,")
  terminal:write(("\27[M %c%c"):format(32 + column + 4, 32 + row)):expect("subblock 5,")
  terminal:press("E"):expect("rx=2")
  terminal:click(terminal:find("rx=2")):expect("Receive antennas")
  terminal:press("Up"):expect("2x3 IM")
  terminal:write(("\27[<65;5;10M"):rep(14)) -- quicker than the screen is drawn
  terminal:expect("code=none")
end)

--- The explanation's first line for each of a frame's wrong subblocks.
local function wrong_subblocks(frame)
  local lines = {}
  for _, mistake in ipairs(frame.mistakes) do
    lines[frame:explain(mistake.antenna, mistake.subblock):match("[^\n]*")] = true
  end
  return lines
end

t.test("a click on a wrong point, or on the map of errors, explains that subblock", function()
  local terminal <close> = open()
  local wrong = wrong_subblocks(im.link {}:frame { snr = 10 }:run())
  for key, case in pairs {
    ["2"] = { "After equalising", "%f[%w]x%f[%W]", 7 },
    ["9"] = { "tx 2", "[IS]%.", 7 },
  } do
    terminal:press(key):expect(case[1])
    terminal:click(terminal:find(case[2], case[3]))
    local said = terminal:expect("─ 3 subblocks"):match("(Frame %d.-) *│")
    assert(wrong[said], said)
    terminal:press(said:find("antenna 2") and "a" or "1")
  end
end)

t.test("a point of a curve opens its first failing frame, on that curve's link", function()
  local terminal <close> = open()
  local sweep = "sweep{im.link{rx=3}, im.link{}, snr={10, 20}, frames=300, seed=5}"
  local result = load("return im." .. sweep)()
  terminal:type(":r = " .. sweep):expect("─ 8 output")
  terminal
    :press("7 Enter")
    :expect("2x2 IM", "snr=20", ("Frame %d, "):format(result[2][2].failing[1]), "wrong")
  terminal:press("7"):expect("o 2x3")
  terminal
    :click(terminal:find("o", 7))
    :expect("2x3 IM", "snr=10", ("Frame %d, "):format(result[1][1].failing[1]))
end)

t.test(
  "the running BER is that of a sweep over the same frames, and starts afresh after a change",
  function()
    local terminal <close> = open()
    terminal:press("p"):expect("running BER", "p pauses")
    local ber, errors, frames =
      terminal:press("p"):expect("p goes on"):match("BER (%S+), from (%d+) errors in (%d+) frame")
    local point =
      im.sweep { im.link {}, snr = 10, frames = tonumber(frames), engine = "reference" }[1][1]
    t.equal(
      { tonumber(errors), tonumber(ber) },
      { point.errors, tonumber(("%.2e"):format(point.ber)) }
    )
    terminal:press("e 9 0 Enter e p"):expect("running BER 0, from 0 errors")
  end
)

t.test("two rows of the table are swapped, and then n names the table", function()
  local terminal <close> = open()
  terminal
    :press("6 m Down Down m")
    :expect("rows 1 and 3 are swapped", "1  [0 0]  [1 4]", "3  [1 0]  [1 3]")
  terminal:press("e Right Right Right Right Right Up"):expect("lut is a table for n = 4", '"auto"')
end)

t.test("pasted lines are Lua and never keys, and an error shows once", function()
  local terminal <close> = open()
  terminal:press(":"):paste("x = 1\nx + 100"):expect("\n│: x + 100 ", "\n│101 ")
  terminal:press(":"):paste("y = 2\ny + 200", true):expect("\n│202 ")
  terminal:paste("for i = 3, 3 do\n  print(i + 300)\nend\n"):expect("\n│303 ")
  terminal:paste("404 + "):type("4"):expect("\n│408 ")
  local screen = terminal:type(":nope()"):expect("attempt to call")
  t.equal(select(2, screen:gsub("attempt to call", "")), 1)
  t.contains(screen, "snr=10 ", "frame 1")
end)

local STUCK = [[im.detector("stuck", function(y, h, n0, link)
  while not os.rename("go", "go") do end
  return im.link{}:detect{y=y, h=h, n0=n0}
end) set{detector="stuck"}]]

for name, setup in pairs {
  ["a Lua detector"] = STUCK,
  ["a search in C"] = 'set{tx=3, rx=3, k=2, mod="qpsk", detector="ml-brute", nfft=65536}',
} do
  t.test("the keys work while " .. name .. " holds the frame", function()
    local terminal <close> = open()
    terminal:type(':dofile("' .. t.write("slow.lua", setup) .. '")'):expect("─ 8 output")
    terminal:press("r 2"):expect("[demap]", "not up to date", "working for")
    terminal:press("6"):expect("indices")
    terminal:press("+ + f"):expect("snr=12", "frame 2", "working for")
    terminal:press("2 C-c"):expect("interrupted")
    terminal:press("r"):expect("working for")
    terminal:press("q"):expect("imlab>")
    terminal:type("current.snr * 100 + current.index"):expect("1202")
  end)
end

t.test("slow work that keys have paused gives the same numbers", function()
  local terminal <close> = open()
  terminal:type(':dofile("' .. t.write("slow.lua", STUCK) .. '")'):expect("─ 8 output")
  terminal:type(":r = sweep{snr=5, frames=2}"):expect("─ 7 sweep")
  terminal:press("? ? - 9"):expect("snr=9", "─ 9 errors")
  t.write("go", "")
  terminal:expect(
    "─ 8 output",
    " " .. im.sweep { im.link {}, snr = 5, frames = 2, engine = "reference" }[1][1].errors .. " "
  )
  terminal:press("9"):expect(im.link {}:frame { snr = 9 }:run().errors .. " of 1024 bits wrong")
  os.remove("go")
  terminal:press("s"):expect("─ 7 sweep")
  terminal:press("s"):expect("the sweep was stopped")
end)

t.test("views can be changed while a typed command runs", function()
  local terminal <close> = open()
  terminal:type(":while true do end"):expect("working for")
  terminal:press("6"):expect("indices")
  terminal:press("C-c"):expect("interrupted")
end)

t.test("q typed straight after a save waits for it", function()
  local terminal <close> = open()
  terminal:press("2 w Enter q"):expect("imlab>")
  assert(t.read("constellation.png"):find("^\137PNG"))
end)

t.test("one key sweeps the chosen parameter, and a point opens a frame of its own link", function()
  local terminal <close> = open("", 160, 30)
  terminal:press("z v"):expect("choose a parameter with e")
  terminal
    :press("e NPage Right Right Right Right v")
    :expect("the sweep is done", "Active subcarriers")
  local point = im.sweep { im.link { k = 3 }, snr = 10, precision = 0.05, frame_errors = 100 }[1][1]
  terminal:expect("3 " .. require("imlab.util.text").rate(point.ber))
  terminal:press("Up Enter"):expect("IM (4,3)", "first failing frame at 10 dB")
  terminal:press("e NPage v"):expect("zf", "k-best", "Eb/N0")
end)

t.test(
  "every parameter has values to sweep, of which two or more are valid on some link",
  function()
    local link = im.link { channel = "tdl-a", code = "conv-1/2" }
    local piloted = link:with { pilot_spacing = 8 }
    for _, parameter in ipairs(require("imlab.native").parameters) do
      local key, valid = parameter.key, 0
      for _, value in ipairs(key ~= "label" and require("imlab.tui.ranges")(link, parameter) or {}) do
        valid = valid
          + (
            pcall(
                t.warnings,
                function() (key == "pilot_period" and piloted or link):with { [key] = value } end
              )
              and 1
            or 0
          )
      end
      assert(valid >= 2 or key == "label" or key:find("_stage$"), key)
    end
  end
)

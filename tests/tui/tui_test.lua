-- The full-screen view, with real keys and captured screens.
local t = require "support"
local Terminal = require "terminal"

local BRAILLE = "\226[\160-\163]"

local open = Terminal.open_tui

t.test("stepping lights the stage and shows its signal", function()
  local terminal <close> = open()
  terminal:expect(
    "2x2 IM (4,2) BPSK",
    "1.87 bit/s/Hz",
    "N0F 0.0535",
    "snr=10",
    "bits → map → interleave → ifft → prefix → channel",
    "demap ← detect ← deinterleave ← fft ← unprefix ← noise"
  )
  terminal:press("n n"):expect("[map]", "# active")
  terminal:press("n n n"):expect("[prefix]", "Waveform: sent")
  terminal:press("b"):expect("[ifft]")
  terminal:press("r"):expect("[demap]", "of 1024 bits wrong")
  terminal:press("f"):expect("frame 2")
  terminal:press("d"):expect("BPSK mmse ")
end)

t.test("every view draws, for a plain and for a fully loaded link", function()
  local terminal <close> = open()
  for _, setup in ipairs {
    "set{}",
    "set{scheme='alamouti', channel='eva', doppler=300, estimator='lmmse', code='conv-1/2', nfft=64}",
  } do
    terminal:type(":" .. setup):expect("─ 8 output ─")
    for key, words in pairs {
      ["2"] = "After equalising",
      ["3"] = "antenna 1, subblock 1",
      ["4"] = "█ sent ",
      ["5"] = "Taps",
      ["6"] = "indices",
      ["7"] = "Press s",
      ["9"] = "weakest subcarrier, after the filter",
      ["?"] = "next frame with an error",
    } do
      terminal:press(key):expect(words)
    end
  end
  terminal:press("5"):expect("estimate", "true")
end)

t.test("every view draws for a word of all antennas and for a codebook", function()
  local terminal <close> = open()
  for _, scheme in ipairs { "'sm', tx=4", "im.codebook{{1, 0}, {0, 1}}" } do
    terminal:type(":set{scheme=" .. scheme .. "}"):expect("─ 8 output ─")
    terminal:press("r a 1 b"):expect("[detect]")
    for key, words in pairs { ["3"] = "subblock 1, ml", ["4"] = "sent 0", ["6"] = "minimum distance" } do
      terminal:press(key):expect(words)
    end
    terminal:press("6 Enter"):expect("no look-up table")
  end
end)

t.test("raising the SNR tightens the cloud", function()
  local terminal <close> = open()
  local function inked(screen) return select(2, screen:gsub("°", "")) end
  local before = inked(terminal:press("2"):expect("After equalising", "° inactive"))
  terminal:press(("+ "):rep(20)):expect("snr=30") -- the header may come before the picture
  t.eventually(function()
    local after = inked(terminal:screen())
    return after > 1 and after < before / 2
  end, function() return terminal:screen() end)
end)

t.test("F finds a frame in error, and selects its wrong subblock", function()
  local terminal <close> = open()
  terminal:press("e 3 0 Enter e"):expect("snr=30")
  local frame = im.link {}:frame { snr = 30 }:next_error()
  local mistake = frame.mistakes[1]
  terminal:press("F"):expect(
    ("Frame %d, antenna %d, subblock %d"):format(frame.index, mistake.antenna, mistake.subblock),
    "wrong",
    "█"
  )
  terminal
    :press("Down a")
    :expect(("antenna %d, subblock %d"):format(mistake.antenna % 2 + 1, mistake.subblock % 128 + 1))
end)

t.test("parameters and table rows are edited in place, and bad values are refused", function()
  local terminal <close> = open()
  terminal:press("e Right Right Right Up"):expect("3x2 IM", "2.80 bit/s/Hz")
  terminal:press("9 9 Enter"):expect("tx = 99 is not allowed", "tx=3")
  terminal:press("e 6 Down Enter"):expect("row 2 = 2 4")
  terminal:press("C-u"):type("1 3"):expect("row 2 repeats row 1")
  terminal:press("Enter C-u"):type("3 4"):expect("[3 4]", "own table")
  terminal:press("q"):expect("imlab>")
  terminal:type("print(current.link.tx, current.link.table[2][1])"):expect("3       3")
end)

t.test("keys work while a sweep runs, and s stops it", function()
  local terminal <close> = open()
  terminal
    :type(":r = sweep{snr={0, 5}, frames=1e12} print('swept', #r[1])")
    :expect("% done", "Bit error rate")
  terminal:press("1 n"):expect("[bits]", "% done")
  terminal:press("s"):expect("swept 2")
  terminal:press("e Right Right Right Right Down e s"):expect("the sweep is done", "o 2x2", "* 2x1")
  terminal:press("w Enter"):expect("saved sweep.json")
  t.equal(#im.load("sweep.json"), 2)
  terminal:press("w C-u"):type("view.svg"):expect("saved view.svg")
  t.contains(t.read("view.svg"), "2x1", "IM (4,2) BPSK")
end)

t.test("S sweeps by splitting, and Enter explains an error of the last point", function()
  local terminal <close> = open()
  terminal:type(":set{scheme='vblast', tx=1, rx=1, channel='awgn'}"):expect("awgn")
  terminal:press("S"):expect("the sweep is done", " runs", "e-15") -- Q(7.69) = 7e-15
  terminal:press("Enter"):expect("a failing frame that splitting found at 15 dB", "wrong symbol")
end)

t.test("the Lua line has history and completion, and its output scrolls", function()
  local terminal <close> = open()
  terminal:type(":for i = 1, 60 do"):expect("\n..")
  t.lacks(terminal:type("print('line ' .. i) end"):expect("line 60"), "line 40")
  terminal:press("PPage"):expect("line 40")
  terminal:write(":current.link.eff"):press("Tab Enter"):expect("1.868")
  terminal:press(": Up"):expect("\n:current.link.efficiency")
  terminal:press("C-u"):type("io.open('looping', 'w'):close() while true do end")
  t.eventually(function() return t.exists("looping") end)
  terminal:press("C-c"):expect("interrupted")
  terminal:type(":nope()"):expect("error: attempt to call")
end)

t.test("it follows resizing, also after readline, and says when it is too small", function()
  local terminal <close> = Terminal.open(t.program)
  terminal:expect("imlab>")
  terminal:type("tui()"):expect("? help")
  terminal:type(":1 + 1"):tmux("resize-window -x 60 -y 20")
  terminal:expect("too small: 60x20")
  terminal:tmux("resize-window -x 140 -y 40")
  local _, rows = terminal:expect("│ bits │→│ map │"):gsub("\n", "")
  t.equal(rows, 40)
  t.contains(terminal:screen():match("[^\n]*\n$"), "? help")
end)

t.test("NO_COLOR and an ASCII locale are respected", function()
  local coloured <close> = open()
  assert(
    coloured:press("2"):expect("After equalising"):find(BRAILLE)
      and coloured:screen(true):find("\27%[3[1-7]m")
  )
  local plain <close> = open("NO_COLOR=1 LC_ALL=C")
  assert(
    not plain:press("2"):expect("After equalising", "* active"):find("[\128-\255]")
      and not plain:screen(true):find("\27%[3[1-7]m")
  )
end)

t.test("an idle screen does not wake up", function()
  local terminal <close> = open()
  local function switches()
    return t.read(("/proc/%d/status"):format(terminal:pid()))
      :match("\nvoluntary_ctxt_switches:%s*(%d+)")
  end
  t.eventually(function()
    local before = switches()
    os.execute("sleep 0.5")
    return switches() == before
  end)
end)

for name, leave in pairs {
  quitting = function(terminal)
    terminal:press("q"):expect("imlab>")
    terminal:press("C-d"):expect("status 0")
  end,
  ["Ctrl-C"] = function(terminal)
    terminal:press("C-c"):expect("imlab>")
    terminal:press("C-d"):expect("status 0")
  end,
  exit = function(terminal) terminal:type(":exit"):expect("status 0") end,
  ["os.exit"] = function(terminal) terminal:type(":os.exit(3)"):expect("status 3") end,
  ["an error"] = function(terminal)
    terminal
      :type(":require('imlab.tui.layout').draw = function() error('broken') end")
      :expect("broken", "imlab>")
    terminal:press("C-d"):expect("status 0")
  end,
  SIGTERM = function(terminal)
    os.execute("kill " .. terminal:pid())
    terminal:expect("status 143")
  end,
} do
  t.test("the terminal is restored after " .. name, function()
    os.remove("after")
    local terminal <close> = open()
    leave(terminal)
    t.eventually(function() return t.exists("after") and t.read("after") ~= "" end)
    t.equal(t.read("after"), t.read("before"))
    t.equal(
      terminal:tmux("display -p '#{alternate_on} #{cursor_flag} #{mouse_any_flag}'"),
      "0 1 0\n"
    )
  end)
end

t.test("Ctrl-Z gives the terminal back, and fg redraws", function()
  local terminal <close> = Terminal.open(t.program .. " --tui")
  terminal:expect("? help")
  terminal:press("C-z"):expect("Stopped")
  t.equal(terminal:tmux("display -p '#{alternate_on}'"), "0\n")
  terminal:type("fg"):expect("? help")
  terminal:press("n"):expect("[bits]")
end)

for _, mode in ipairs { "emacs", "vi" } do
  t.test("Home, End and Delete edit the line in " .. mode .. " mode", function()
    local terminal <close> =
      open("INPUTRC=" .. t.write("inputrc", "set editing-mode " .. mode .. "\n"))
    terminal:write(":x00 + 2"):press("Home DC"):write("1"):press("End DC"):type("3"):expect("123")
  end)
end

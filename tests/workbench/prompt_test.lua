-- The prompt, on a real pseudo-terminal.
local t = require "support"
local Terminal = require "terminal"

local function open()
  local terminal = Terminal.open(t.program .. "; echo status $?", 80, 40)
  terminal:expect("imlab>")
  return terminal
end

t.test("expressions, locals, continuation lines and tables", function()
  local terminal <close> = open()
  terminal:type("local x = 20"):type("y = 1; local z = 2"):type("x +"):expect(".....>")
  terminal:type("y + z"):expect("\n23\n")
  terminal:type("for i = 1, 2 do"):type("print(i * 111)"):type("end"):expect("111\n222")
  terminal:type("{1, 'a', b = {c = 2}}"):expect('{1, "a", b = {c = 2}}')
  local screen = terminal:type("set{tx=3}"):expect("N0F")
  t.equal(select(2, screen:gsub("3x2 IM", "")), 1)
  terminal:press("C-d"):expect("status 0")
end)

t.test("errors suggest a name, and the prompt survives", function()
  local terminal <close> = open()
  terminal:type("x = 41"):type("swep{}"):expect('did you mean "sweep"')
  terminal:type("im.lnik{}"):expect('did you mean "link"')
  terminal:type("current.link.efficency"):expect('did you mean "efficiency"')
  terminal:type("x = = 1"):expect("unexpected symbol")
  terminal:type("error(setmetatable({}, {__tostring = error}))"):type("x + 1"):expect("\n42\n")
end)

t.test("Tab completes names, fields, methods, keys and values", function()
  local terminal <close> = open()
  for typed, completed in pairs {
    ["plot.cons"] = "plot.constellation",
    ["current.link.eff"] = "current.link.efficiency",
    ["current.frame:expl"] = "current.frame:explain",
    ["set{tx=2, interl"] = "set{tx=2, interleave=",
    ['im.link{channel="epa-'] = 'im.link{channel="epa-paper',
    ["sweep{snr={1, 2}, prec"] = "sweep{snr={1, 2}, precision=",
    ['help("lut.des'] = 'help("lut.design',
  } do
    terminal:write(typed):press("Tab"):expect("imlab> " .. completed)
    terminal:press("C-u")
  end
end)

t.test("history is kept across runs", function()
  local terminal <close> = open()
  terminal:type("remembered = 1234"):press("C-d"):expect("status 0")
  local again <close> = open()
  again:press("Up"):expect("imlab> remembered = 1234")
end)

t.test("Ctrl-C stops a line, a loop and a sweep, and keeps the workspace", function()
  local terminal <close> = open()
  terminal:type("kept = 77"):write("half a line"):press("C-c"):expect("^C")
  terminal:type("print('loop' .. 'ing') while true do end"):expect("looping")
  terminal:press("C-c"):expect("interrupted")
  terminal
    :type("r = sweep{snr={0, 5}, frames=1e12}")
    :expect("% done", "left", "10⁻¹┤", "95 % interval")
  terminal:press("C-c"):expect("keeps its points")
  t.lacks(
    terminal
      :type("print(kept, #r[1], r[1][1].stop, r[1][1].errors > 0)")
      :expect("77      2       interrupted     true"),
    "% done"
  )
end)

t.test("Ctrl-Z suspends, and fg comes back to the line", function()
  local terminal <close> = Terminal.open(t.program)
  terminal:expect("imlab>")
  terminal:write("6 * "):expect("6 *")
  terminal:press("C-z"):expect("Stopped")
  terminal:type("clear; fg"):expect_gone("Stopped")
  terminal:expect("imlab> 6 *")
  terminal:type("7"):expect("\n42\n")
end)

t.test("~/.inputrc decides whether one Tab lists the choices", function()
  t.write("inputrc", "set show-all-if-ambiguous off\n")
  local terminal <close> = Terminal.open("INPUTRC=inputrc " .. t.program)
  terminal:expect("imlab>")
  terminal:write("im.lut.l"):press("Tab"):write("oad")
  t.lacks(terminal:expect("im.lut.load"), "lexicographic")
end)

t.test("a pasted block runs as if typed, and Ctrl-C drops its rest", function()
  local terminal <close> = open()
  terminal
    :paste("x = 1\nx + 1\nnope()\nfor i = 1, 2 do\n  x = x * 10\nend\n\nlocal y = x\n  + 5\ny\n")
    :press("Enter")
    :expect("\n2\nerror: attempt to call", "\n105\n")
  terminal:paste("x = 7\nx * 111\n", true):expect("\n777\n")
  terminal:paste("print('loop' .. 'ing') while true do end\nx = 8"):press("Enter"):expect("looping")
  terminal:press("C-c"):expect("interrupted")
  terminal:type("x * 1111"):expect("\n7777\n")
  terminal:type("exit"):expect("status 0")
end)

t.test("at 80x24 a sweep ends with its table on the screen, and one point is not drawn", function()
  local terminal <close> = Terminal.open(t.program, 80, 24)
  terminal:expect("imlab>")
  t.lacks(terminal:type("r = sweep{snr=5, frames=40} print(6 * 7)"):expect("\n42\n", "95 % interval"), "┤")
  terminal:type("r = sweep{snr={0, 5, 10}, frames=40} print(6 * 8)")
  t.contains(terminal:expect("\n48\n"), "┤", "95 % interval", "\n    0  ", "\n   10  ")
end)

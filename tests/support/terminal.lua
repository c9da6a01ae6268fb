-- A real terminal for the tests: tmux, on a socket in the suite's own directory.
local t = require "support"

local Terminal = {}
Terminal.__index = Terminal

local opened = 0

function Terminal:tmux(command)
  return (t.succeeds(("tmux -u -f /dev/null -S %s %s"):format(self.socket, command)))
end

--- Runs a command under an interactive shell, so that job control works.
function Terminal.open(command, width, height)
  opened = opened + 1
  local self = setmetatable({ socket = "tmux" .. opened }, Terminal)
  self:tmux(
    ("new-session -d -x %d -y %d 'env PS1=shell: bash --norc'"):format(width or 80, height or 24)
  )
  self:expect("shell:")
  self:type("clear; " .. command)
  return self
end

--- The full-screen view, which leaves the terminal's settings in the files "before" and "after".
function Terminal.open_tui(environment, width, height)
  local command = "stty -g >before; %s %s --tui; echo status $?; stty -g >after"
  local terminal = Terminal.open(command:format(environment or "", t.program), width, height)
  terminal:expect("? help")
  return terminal
end

function Terminal:__close() self:tmux("kill-server") end

function Terminal:screen(with_styles)
  return self:tmux("capture-pane -p" .. (with_styles and " -e" or ""))
end

function Terminal:press(keys)
  self:tmux("send-keys " .. keys)
  return self
end

function Terminal:write(text) return self:press("-l -- " .. t.quote(text)) end

function Terminal:type(line) return self:write(line):press("Enter") end

--- Pastes text. A terminal marks a paste if the program has asked for that, unless `unmarked`.
function Terminal:paste(text, unmarked)
  self:tmux("load-buffer " .. t.write("pasted.txt", text))
  self:tmux("paste-buffer" .. (unmarked and "" or " -p"))
  return self
end

--- The column and row, from 1, of the first match of a pattern at or below a row.
function Terminal:find(pattern, from_row)
  local row = 0
  for line in self:screen():gmatch("(.-)\n") do
    row = row + 1
    local at = row >= (from_row or 1) and line:find(pattern)
    if at then return utf8.len(line:sub(1, at - 1)) + 1, row end
  end
  error(pattern .. " is not in\n" .. self:screen(), 2)
end

--- Presses and releases a button: 0 is the left one, and 64 and 65 turn the wheel.
function Terminal:click(column, row, button)
  local report = ("\27[<%d;%d;%d"):format(button or 0, column, row)
  return self:write(report .. "M" .. (button and "" or report .. "m"))
end

--- Waits until all the texts are on the screen, and returns it.
function Terminal:expect(...)
  local parts, screen = { ... }, nil
  t.eventually(function()
    screen = self:screen()
    return pcall(t.contains, screen, table.unpack(parts))
  end, function() return table.concat(parts, ", ") .. " in\n" .. screen end)
  return screen
end

function Terminal:expect_gone(part)
  t.eventually(
    function() return not self:screen():find(part, 1, true) end,
    function() return self:screen() end
  )
end

--- The process id of the program that the shell runs.
function Terminal:pid()
  return tonumber((t.succeeds("pgrep -P " .. self:tmux("display -p '#{pane_pid}'"))))
end

return Terminal

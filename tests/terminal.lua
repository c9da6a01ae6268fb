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

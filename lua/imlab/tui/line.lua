-- The line at the foot of the screen, edited by readline.
local editor = require "imlab.editor"
local input = require "imlab.tui.input"
local text = require "imlab.util.text"

local line = {}

--- ncurses has decoded these keys, and readline wants them as a terminal sends them.
local SEQUENCES = {
  KEY_UP = "\27[A",
  KEY_DOWN = "\27[B",
  KEY_RIGHT = "\27[C",
  KEY_LEFT = "\27[D",
  KEY_HOME = "\27[H",
  KEY_END = "\27[F",
  KEY_DC = "\27[3~",
  KEY_BACKSPACE = "\127",
  KEY_ENTER = "\r",
}

--- Opens the line. `on_enter` gets its text, which for Lua may be many lines.
---@param ui Ui
---@param lead string
---@param initial string
---@param on_enter fun(typed: string)
---@param kind "lua"|"file"? what is typed, if it is more than a setting
function line.ask(ui, lead, initial, on_enter, kind)
  editor.begin(initial)
  ui.line =
    { lead = lead, typed = initial, cursor = #initial, on_enter = on_enter, held = "", kind = kind }
end

---@param ui Ui
function line.cancel(ui)
  editor.cancel()
  ui.line = nil
end

---@param ui Ui
---@param key string
---@return string
function line.cost(ui, key)
  local ends = key == "\r" or key == "\n" or key == "KEY_ENTER"
  return not ends and "look" or ui.line.kind and "work" or "change"
end

--- Pasted text goes in at the cursor. A line break in it ends the line, and the rest goes with it.
---@param ui Ui
---@param pasted string
function line.paste(ui, pasted)
  local open = ui.line
  local before = open.typed:sub(1, open.cursor) .. pasted:gsub("[%z\1-\8\11\12\14-\31\127]", "")
  local typed = before .. open.typed:sub(open.cursor + 1)
  line.cancel(ui)
  if typed:find("[\r\n]") then
    return open.on_enter(open.kind == "lua" and typed or typed:match("[^\r\n]*"))
  end
  line.ask(ui, open.lead, typed, open.on_enter, open.kind)
end

---@param ui Ui
---@param key string
function line.feed(ui, key)
  local open = ui.line
  if key == "\27" then return line.cancel(ui) end
  open.held = open.held .. (SEQUENCES[key] or #key == 1 and key or "")
  if not utf8.len(open.held) and #open.held < 4 then return end -- the rest of the character is coming
  local typed, cursor, suggestions = editor.feed(open.held)
  if cursor then
    open.typed, open.cursor, open.held, ui.message =
      typed, cursor, "", suggestions and text.safe(suggestions)
    return
  end
  ui.line = nil
  local rest = typed and open.kind == "lua" and input.unmarked_paste()
  if typed then open.on_enter(rest and typed .. "\n" .. rest or typed) end
end

--- The part of the line that fits, and the cursor's column.
---@param open table
---@param width integer
---@return string
---@return integer
function line.draw(open, width)
  local before = open.lead .. text.safe(open.typed:sub(1, open.cursor))
  while text.width(before) >= width - 1 do
    before = before:gsub("^.[\128-\191]*", "")
  end
  return before .. text.safe(open.typed:sub(open.cursor + 1)), text.width(before)
end

return line

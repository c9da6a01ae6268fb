-- The account of a load: what was taken from where, and what was not.
local text = require "imlab.util.text"

---@class Notes
---@field path string
---@field lines string[]
---@field warnings string[] the lines that must not wait for someone to print the result
local Notes = {}
Notes.__index = Notes

local MOST_LISTED = 12

---@param path string
---@return Notes
function Notes.new(path)
  return setmetatable({ path = path, lines = {}, warnings = {}, said = {} }, Notes)
end

---@param message string
---@param ... any
---@return string? the line, unless it was there already
function Notes:add(message, ...)
  local line = message:format(...)
  if self.said[line] then return nil end
  self.said[line], self.lines[#self.lines + 1] = true, line
  return line
end

---@param message string
---@param ... any
function Notes:warn(message, ...) self.warnings[#self.warnings + 1] = self:add(message, ...) end

--- Takes over the notes on a part of the file.
---@param part Notes
---@param prefix string
function Notes:include(part, prefix)
  for _, line in ipairs(part.warnings) do
    self:warn("%s%s", prefix, line)
  end
  for _, line in ipairs(part.lines) do
    self:add("%s%s", prefix, line)
  end
end

--- Items with commas between them, cut short if they are many.
---@param items any[]
---@return string
function Notes.list(items)
  local shown = table.concat(items, ", ", 1, math.min(#items, MOST_LISTED))
  return #items > MOST_LISTED and ("%s and %d more"):format(shown, #items - MOST_LISTED) or shown
end

--- Notes the lines of text that stand among a sheet's rows.
---@param sheet Sheet
function Notes:skipped_lines(sheet)
  for _, row in ipairs(sheet.skipped) do
    local note = row.numbers > 0 and not row.after_blank and self.warn or self.add
    note(
      self,
      'line %d is text, and no row: "%s"',
      row.line,
      text.clip(text.safe(table.concat(row, " ")), 50)
    )
  end
end

--- Gives the warnings, once the load has succeeded. A result also keeps the whole account.
---@generic T
---@param loaded T
---@return T
function Notes:close(loaded)
  for _, line in ipairs(self.warnings) do
    text.warn("%s: %s", self.path, line)
  end
  if getmetatable(loaded) == "result" and self.lines[1] then
    loaded.notes = text.append({ ("From %s:"):format(self.path) }, self.lines)
  end
  return loaded
end

return Notes
